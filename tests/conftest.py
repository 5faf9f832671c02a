import gc
from pathlib import Path
from uuid import uuid4

import pytest

from ledger import Ledger
from tests.calculation.tiny import Tiny
from tests.support.demo import built_once
from tests.support.desk import Desk
from tests.support.missing import missing
from tests.support.postgres import administer, running_server

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def shared_data():
    """The real market data that lies beside the project."""
    if not SHARED_DATA.is_dir():
        missing("../shared/data is not beside the project")
    return SHARED_DATA


@pytest.fixture(scope="session")
def demo(tmp_path_factory, worker_id):
    """The demo's `folder`, `db`, `output`, and a `desk` to read it with. Copy it to change it."""
    own = tmp_path_factory.getbasetemp()
    return built_once(own if worker_id == "master" else own.parent)


@pytest.fixture(scope="session")
def postgres_server():
    with running_server() as server:
        yield server


@pytest.fixture
def postgres_url(postgres_server):
    """The URL of an empty PostgreSQL database."""
    name = f"ledger_{uuid4().hex}"
    administer(postgres_server.get_uri(), f"CREATE DATABASE {name}")
    yield postgres_server.get_uri(name)
    administer(postgres_server.get_uri(), f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, tmp_path):
    """Where a new ledger may be made: a SQLite path and a PostgreSQL URL in turn, as text."""
    if request.param == "sqlite":
        return str(tmp_path / "index.ledger")
    return request.getfixturevalue("postgres_url")


@pytest.fixture
def desk(tmp_path):
    """A new SQLite ledger, worked through the command line."""
    desk = Desk(tmp_path)
    desk.run("init")
    return desk


@pytest.fixture
def tiny(desk):
    with Ledger(desk.db, by="operations") as ledger:
        yield Tiny(desk, ledger)


def pytest_collection_finish():
    # As the program does: with pandas and every test loaded, the usual pace costs a tenth.
    gc.freeze()
    gc.set_threshold(50_000, 20)
