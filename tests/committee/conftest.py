import pytest

from tests.support import seat_committee


@pytest.fixture
def people(db):
    """A chair, two more members and a secretary."""
    return seat_committee()
