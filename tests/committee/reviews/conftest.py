import pytest

from committee.reviews.services import propose_review
from core import clock
from riskparams.reviews.services import calculate_review
from tests.history import AS_OF


@pytest.fixture
def drafted(staff):
    """`drafted(as_of)` calculates and drafts the stock market's review on the evening of that day."""

    def review(as_of=AS_OF, market="stock"):
        with clock.travel(clock.at(as_of, 18)):
            return propose_review(staff, calculate_review(market, as_of))

    return review
