import pytest

from core import clock
from tests import small_market
from tests.api_client import Caller
from tests.support import seat_committee


@pytest.fixture
def api(staff):
    return Caller(staff)


@pytest.fixture
def public(db):
    return Caller()


@pytest.fixture
def people(db):
    return seat_committee()


@pytest.fixture
def review(staff):
    """A drafted review of three shares, on the evening of their last price."""
    with clock.travel(clock.at(small_market.LAST_DAY, 20)):
        small_market.load()
        yield small_market.drafted_review(staff)
