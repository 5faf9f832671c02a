import pytest
import structlog

from tests.store.tally import create, fill


@pytest.fixture
def store(database):
    with create(database) as store:
        yield store


@pytest.fixture
def filled(store):
    return fill(store)


@pytest.fixture(autouse=True)
def _silent_afterwards():
    """`capture_logs` leaves structlog configured, and later tests' commands would then log."""
    yield
    structlog.reset_defaults()
