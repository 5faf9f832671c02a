"""One PostgreSQL server, with several ledgers or a pooler in front of it."""

import pickle

import pytest
from sqlalchemy import text

from ledger.errors import StoreError
from ledger.store.proof import integrity
from ledger.store.store import Store
from tests.store.tally import Counted, Tally, count, create, fill
from tests.support.pgbouncer import pooled
from tests.support.postgres import administer


def assert_locked(url):
    with Store.open(url) as store, pytest.raises(StoreError, match="Another writer"):  # noqa: PT012
        store.database.patience = 0
        count(store, 1)


def test_a_lock_belongs_to_the_schema_that_holds_the_ledger(postgres_url):
    def searching(path):
        return f"{postgres_url}&options=-csearch_path%3D{path}"

    administer(postgres_url, "CREATE SCHEMA eu; CREATE SCHEMA us; CREATE SCHEMA empty")
    with create(searching("eu")) as eu, eu.commit("operations", "import"):
        for schema in ("us", "public"):
            with create(searching(schema)) as other:
                count(other, 1)
                assert other.view().position == 2
        assert_locked(searching("empty,eu"))
    with pytest.raises(StoreError, match="no schema"):
        create(searching("absent"))


def test_a_writer_of_release_1_shares_the_lock_of_the_public_schema(postgres_url):
    with create(postgres_url) as store, store.database.engine.connect() as connection:
        connection.exec_driver_sql("SELECT pg_advisory_lock(7594327278606378866)")
        assert_locked(postgres_url)


def test_pgbouncer_with_transaction_pooling(postgres_url):
    with pooled(postgres_url) as url:
        fill(create(url)).close()
        for _ in range(2):
            with Store.open(url) as store:
                for _ in range(6):  # psycopg prepares a statement at its sixth use
                    with store.commit("operations", "count") as draft:
                        draft.save(draft.load(Tally, "a"), *[Counted(amount=1)] * 2)
        with Store.open(url) as store, store.commit("operations", "import"):
            assert_locked(url)
            in_a_worker = pickle.loads(pickle.dumps(store.view()))
            assert in_a_worker.load(Tally, "a").total == 13 + 24
            assert integrity.check(in_a_worker) == []


def test_statements_are_still_prepared_without_a_pooler(postgres_url):
    with create(postgres_url) as store:
        for _ in range(6):
            store.view()
        assert store.database.rows(text("SELECT name FROM pg_prepared_statements"))
