import pytest

from tests.families.family import Family


@pytest.fixture
def family(desk):
    return Family(desk)
