"""The library's own test cases, and the library's machinery over our recorder."""

from typing import ClassVar

import pytest
from eventsourcing.tests import persistence

from ledger.aggregates.event import EVENT_TYPES, Event
from ledger.errors import StoreError
from ledger.store.proof import integrity
from ledger.store.repository.application import EventRepository
from ledger.store.repository.recorder import Recorder
from ledger.store.sql.address import address
from ledger.store.sql.database import Database
from ledger.store.sql.database_source import DatabaseSource
from ledger.store.sql.lifecycle import creating
from ledger.store.sql.writer import DatabaseRecorder
from tests.store.tally import Tally, count


class RecorderCase(persistence.ApplicationRecorderTestCase):
    __test__ = False

    def create_recorder(self):
        database = Database(address(self.target))
        self.addCleanup(database.close)
        with creating(database):
            return DatabaseRecorder(DatabaseSource(database))


class TestRecorderOnSQLite(RecorderCase):
    __test__ = True

    @pytest.fixture(autouse=True)
    def _target(self, tmp_path):
        self.target = tmp_path / "index.ledger"


class TestRecorderOnPostgreSQL(RecorderCase):
    __test__ = True

    @pytest.fixture(autouse=True)
    def _target(self, postgres_url):
        self.target = postgres_url


def test_the_notification_log_and_event_store_stop_at_the_views_position(filled):
    repository = EventRepository(Recorder(filled.view().source, 5))
    assert [event.id for event in repository.notification_log["3,9"].items] == [3, 4, 5]
    assert [event.originator_version for event in repository.events.get("a", gt=1)] == [2, 3]
    newest_first = repository.events.get("a", lte=2, desc=True)
    assert [event.originator_version for event in newest_first] == [2, 1]


def test_the_environment_does_not_choose_the_persistence(store, monkeypatch):
    for name in ("PERSISTENCE_MODULE", "CIPHER_KEY", "MAPPER_TOPIC", "AGGREGATE_CACHE_MAXSIZE"):
        monkeypatch.setenv(name, "nonsense")
    count(store, 3)
    assert store.view().load(Tally, "a").total == 3


@pytest.fixture
def releases():
    """One event as two releases define it. Calling one installs it."""

    def first():
        EVENT_TYPES.pop("test.priced", None)

        class Priced(Event):
            TOPIC = "test.priced"
            euros: int

        return Priced

    def second():
        EVENT_TYPES.pop("test.priced", None)

        class Priced(Event):
            TOPIC = "test.priced"
            class_version: ClassVar[int] = 2
            cents: int

            @staticmethod
            def upcast_v1_v2(fields):
                fields["cents"] = fields.pop("euros") * 100

        return Priced

    yield first, second
    EVENT_TYPES.pop("test.priced", None)


def record(store, event):
    with store.commit("operations", "price") as draft:
        draft.append("prices", event)


def test_an_old_body_is_upcast_and_its_digest_still_holds(store, releases):
    first, second = releases
    record(store, first()(euros=3))
    priced = second()
    record(store, priced(cents=250))
    view = store.view()
    assert [event.cents for _, event in view.events(priced)] == [300, 250]
    bodies = [body for _, body in view.bodies(priced)]
    assert bodies == [b'{"euros":3}', b'{"cents":250,"class_version":2}']
    assert integrity.check(view) == []


def test_an_event_from_a_later_release_is_refused_by_name(store, releases):
    first, second = releases
    record(store, second()(cents=250))
    first()
    with pytest.raises(StoreError, match=r"position 2 \(test.priced\) cannot be read.*Upgrade"):
        store.view().events()
    del EVENT_TYPES["test.priced"]
    with pytest.raises(StoreError, match=r"position 2 has the topic 'test\.priced'"):
        store.view().events()
