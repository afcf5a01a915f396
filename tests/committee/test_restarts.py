"""One bad price holds a margin rate at 100 percent until a decision frees it."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from committee.restarts.services import propose_restart
from core import clock
from core.errors import InvalidInput
from tests.guarded_market import CALENDAR, publish_anyway, run
from tests.history import listed, priced
from tests.register import adopt
from tests.stock_market import LAST_PRICED, MINIMUMS, figures
from tests.support import pass_proposal
from tests.trading import MONDAY, TUESDAY, WEDNESDAY, reference

BAD_DAY = CALENDAR.shift(LAST_PRICED, -700)


@pytest.fixture
def stuck(db):
    """ALFA was once priced at 10 in place of 1,000, 700 trading days ago."""
    reference("base_rate", 10)
    priced(listed("ALFA"), [1000] * 20 + [10] + [1000] * 700, LAST_PRICED)
    with clock.travel(clock.at(MONDAY, 19)):
        adopt("stock", **MINIMUMS)
        yield publish_anyway(run())


@pytest.mark.parametrize(
    "remedy", [{"series_start": BAD_DAY + timedelta(days=7)}, {"preliminary_rate": Decimal(5)}], ids=str
)
def test_a_stuck_rate_is_listed_with_its_cause_and_a_decision_frees_it(stuck, staff, staff_client, remedy):
    assert figures("ALFA").margin_rate == 100
    page = staff_client.get(stuck.versions.get().get_absolute_url()).text
    assert f"Its largest move was -99.0 percent, on {BAD_DAY}" in page
    pass_proposal(
        propose_restart(staff, "ALFA", reason="A typing error.", effective_from=WEDNESDAY, **remedy)
    )
    for day in (TUESDAY, WEDNESDAY):
        batch = run(day)
        assert (batch.state, figures("ALFA", day).margin_rate) == ("published", 10)
    assert not batch.findings.exists()


@pytest.mark.parametrize(
    ("remedy", "message"),
    [({}, "Give either"), ({"series_start": date(2999, 1, 1)}, "a day that has come")],
)
def test_a_remedy_that_makes_no_sense_is_refused(db, staff, remedy, message):
    listed("ALFA")
    with pytest.raises(InvalidInput, match=message):
        propose_restart(staff, "ALFA", reason="A typing error.", **remedy)
