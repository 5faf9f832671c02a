"""What names a server, and what names a file."""

from urllib.parse import quote

import pytest

from ledger.errors import BadInput, StoreError
from ledger.store.sql import url
from ledger.store.sql.address import File, address
from ledger.store.store import Store
from tests.store.tally import create


@pytest.mark.parametrize(
    "text",
    [
        "postgresql://",
        "postgres://db",
        "postgresql://db:5433/",
        "postgresql://:5433/indices",
        "postgresql://me@",
        "postgresql://me:@db/indices?",
        "postgresql://m%40e:p%40ss%2F+:?#@db/two%20words",
        "postgresql://me:123@db",
        "postgresql://one:5433,two:5434/indices?target_session_attrs=read-write",
        "postgresql://one,two:5434,[::1]/indices",
        "postgresql://one,two/indices?port=5433",
        "postgresql://[2001:db8::1234]:5433/indices",
        "postgresql://%2Fvar%2Frun%2Fpostgresql:5433/indices",
        "postgresql://%40abstract/indices",
        "postgresql:///indices?host=/var/run/postgresql&port=5433",
        "postgresql://one:5433/indices?host=::1&dbname=other",
        "postgresql://?host=one,two&port=5433,5434&",
        "postgresql://db:5433/indices?user=me@firm&password=a+b",
        "postgresql://?service=indices&options=-c%20search_path%3Deu",
        "postgresql://db?ssl=true",
    ],
)
def test_a_url_means_what_it_means_to_libpq(text):
    from psycopg.conninfo import conninfo_to_dict

    assert url.parse(text).parameters == conninfo_to_dict(text)


@pytest.mark.parametrize(
    ("text", "parameters"),
    [
        ("postgresql+psycopg://me:1/b%@db", {"user": "me", "password": "1/b%", "host": "db"}),
        ("postgresql://me@firm:x@db", {"user": "me@firm", "password": "x", "host": "db"}),
        ("postgresql://?host=one:5433&host=two:5434", {"host": "one,two", "port": "5433,5434"}),
        ("postgresql://?options=-c+search_path=eu", {"options": "-c search_path=eu"}),
    ],
)
def test_sqlalchemys_forms_are_read_too(text, parameters):
    assert url.parse(text).parameters == parameters


def test_a_name_is_the_url_without_its_secrets():
    text = "postgresql://me:a?b@one:1,two:2/indices?pass%77ord=c&sslmode=require&sslpassword=d"
    assert address(text).name == "postgresql://me@one:1,two:2/indices?sslmode=require"


def test_the_second_of_two_hosts_is_reached(postgres_url, tmp_path):
    given = url.parse(postgres_url).parameters
    places = [quote(str(host), safe="") for host in (tmp_path, given["host"])]
    hosts = ",".join(f"{place}:{given.get('port', 5432)}" for place in places)
    create(text := f"postgres://{given['user']}@{hosts}/{given['dbname']}").close()
    with Store.open(postgres_url) as store:
        assert store.view().position == 1
    with pytest.raises(StoreError, match='invalid connection option "sslmod"'):
        Store.open(f"{text}?sslmod=require")


@pytest.mark.parametrize(
    "text",
    [
        "host=db dbname=indices user=me",
        "dbname = indices",
        "service=indices",
        "host=/var/run/postgresql",
        "connect_timeout=5 dbname=indices",
        "Host=db;Database=indices",
        "Driver={PostgreSQL Unicode};Server=db",
        "jdbc:postgresql:indices",
        "postgresql:indices",
        "postgresql//db/indices",
        "POSTGRESQL://db/indices",
        "postgresql+psycopg2://db/indices",
        '"postgresql://db/indices"',
        "URL=postgresql://db/indices",
        "sqlite:///index.ledger",
        "me:secret@db",
        "db:5432",
        "db:5432/indices",
    ],
)
def test_a_connection_string_is_never_a_file(text):
    with pytest.raises(BadInput, match="postgresql://USER"):
        address(text)


@pytest.mark.parametrize(
    "text",
    ["./host=db", "user=me/a.ledger", "year=2024.ledger", "at 10:30.ledger", r"C:\a", "postgres"],
)
def test_an_odd_path_is_still_a_file(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "user=me").mkdir()
    assert isinstance(address(text), File)
