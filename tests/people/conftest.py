import pytest

from tests.calculation.tiny import DAYS
from tests.people.office import Office


@pytest.fixture
def office(tiny):
    """A has closed at 100, 120 and 130, and the first two days are published."""
    office = Office(tiny.start("A 100 120 130"))
    tiny.ledger.publish(through=DAYS[1])
    office.require()
    office.enrol("operations", "operator")
    office.enrol("oversight", "approver")
    return office
