import pytest

from tests.flight.faults import CASE
from tests.helpers import flown


@pytest.fixture(scope="module")
def nominal():
    return flown(CASE)
