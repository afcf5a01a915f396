from datetime import date

import pandas as pd
import pytest
from django.urls import reverse

from audit.jobs.models import Job
from committee.proposals.editing import Override, effects
from committee.proposals.models import Attention
from committee.reviews.services import propose_review
from core import clock
from core.access import SYSTEM
from core.errors import Forbidden, InvalidInput
from marketdata.instruments.queries import get_instrument
from riskparams.backtests import loading
from riskparams.backtests.jobs import refresh_daily
from riskparams.backtests.models import BacktestResult
from riskparams.backtests.queries import record_of, results
from riskparams.backtests.services import refresh_backtest, start_backtest
from riskparams.reviews.services import calculate_review
from riskparams.studies.calibrating import search
from tests.files import ingest
from tests.history import AS_OF, listed, priced, wandering, zigzag
from tests.register import put
from tests.trading import bond, flat_curve, instrument

pytestmark = pytest.mark.django_db
TESTED = 56  # 65 weekdays from 17 March to 13 June 2025, less 7 holidays and 2 days with no move known yet


@pytest.fixture
def market():
    """CALM and WILD get a minimum of 3% in March. Then WILD, pinned to it, falls 4% a day for ten days."""
    priced(listed("CALM"), zigzag(1, 120))
    priced(listed("WILD"), zigzag(1, 101) + [100 * 0.96 ** min(day, 10) for day in range(1, 20)])
    priced(listed("FULL", t_plus=False), zigzag(1, 120))
    listed("NEW")
    put("monitoring", "stock", False, instrument="WILD")


def test_a_market_is_scored_by_side_with_the_worst_first(market):
    backtest = refresh_backtest(SYSTEM, "stock")
    wild, calm, new = results("stock")
    assert (wild.instrument, wild.light, wild.minimum_only) == ("WILD", "red", True)
    # Eleven two-day moves take in a fall of 4% or two.
    assert (wild.days, wild.long_breaches, wild.short_breaches, wild.average_rate) == (
        TESTED,
        11,
        0,
        pytest.approx(3),
    )
    assert (calm.light, calm.coverage, new.light, new.coverage) == ("green", 100, "none", None)
    assert backtest.summary["long_coverage"] == pytest.approx(100 - 100 * 11 / (2 * TESTED))
    assert (backtest.first_day, backtest.as_of) == (date(2025, 3, 17), AS_OF)


def test_a_market_replayed_in_parts_gives_the_same_results_and_replaces_the_last(market, monkeypatch):
    def scored():
        refresh_backtest(SYSTEM, "stock")
        return list(
            BacktestResult.objects.order_by("instrument").values_list("instrument", "days", "average_rate")
        )

    whole = scored()
    monkeypatch.setattr(loading, "PART_SIZE", 1)
    assert scored() == [pytest.approx(row) for row in whole]


def test_days_after_a_series_has_stopped_are_not_counted_as_covered():
    priced(listed("LIVE"), zigzag(1, 120))
    priced(listed("GONE"), zigzag(1, 100), end=date(2025, 6, 2))
    refresh_backtest(SYSTEM, "stock")
    assert {row.instrument: row.days for row in results()} == {"LIVE": TESTED, "GONE": TESTED - 8}


def test_only_the_minimum_is_tested_for_a_bond_without_a_curve_and_for_futures():
    bond("BOND")
    priced(listed("BOND"), wandering(120))
    instrument("ALFA-9.25", "future", underlying=priced(listed("ALFA"), wandering(120)))
    for market, code, only in (
        ("stock", "BOND", True),
        ("derivatives", "ALFA", True),
        ("stock", "ALFA", False),
    ):
        record = record_of(market, code)
        assert record.part.minimum_only[0] == only == (record.days["rate"] == record.days["minimum"]).all()


def zero_coupon_at_par(code, maturity):
    """It yields 0 every day, so its spread moves exactly as the curve does, and its duration is its term."""
    bond(code, coupon_type="discount", coupon=None, frequency=None, maturity=maturity, day_count="ACT/365")
    priced(listed(code), [100] * 120)


def test_a_bond_is_tested_on_the_rate_that_its_duration_and_curve_give_without_hindsight():
    zero_coupon_at_par("BOND", date(2035, 6, 2))
    priced(listed("ALFA"), wandering(120))
    share = record_of("stock", "ALFA").days
    flat_curve(10, date(2024, 1, 3))
    calm = record_of("stock", "BOND").days.set_index("date")["rate"]
    flat_curve(12, date(2025, 6, 2))  # a Monday, ten years before maturity
    record = record_of("stock", "BOND")
    rate = record.days.set_index("date")["rate"]
    assert rate[:"2025-05-30"].equals(calm[:"2025-05-30"])
    # Both EWMAs go from 0 to 2% * sqrt(0.06), and 2.326 * 10 years * 0.98% is 22.8%.
    assert (rate["2025-05-30"], rate["2025-06-02"]) == (0, pytest.approx(23))
    refresh_backtest(SYSTEM, "stock")
    assert not results().filter(minimum_only=True).exists()
    tested = share.dropna(subset="move")["rate"].mean()
    assert results("stock", ["ALFA"]).get().average_rate == pytest.approx(tested)


def test_calibration_gives_todays_values_the_rates_of_the_backtest_bonds_included():
    zero_coupon_at_par("BOND", date(2035, 6, 2))
    priced(listed("ALFA"), wandering(120))
    flat_curve(10, date(2024, 1, 3)), flat_curve(12, date(2025, 6, 2))
    later = date(2025, 5, 5)
    today = search(loading.Ground("stock"), later, lambda done, total: None)["candidates"][0]
    days = pd.concat(record_of("stock", code).days for code in ("ALFA", "BOND")).dropna(subset="move")
    assert today["later_rate"] == pytest.approx(days.loc[days["date"] >= str(later), "rate"].mean())


def test_the_schedule_refreshes_each_active_market_once_a_day(market):
    for day, hour in ((16, 5), (16, 6), (16, 7), (17, 6)):
        refresh_daily(clock.at(date(2025, 6, day), hour))
    assert sorted(Job.objects.values_list("key", flat=True)) == ["stock 2025-06-16", "stock 2025-06-17"]


def test_an_empty_market_and_an_auditor_are_refused(auditor):
    with pytest.raises(InvalidInput, match="no instruments with a margin rate"):
        refresh_backtest(SYSTEM, "fx")
    with pytest.raises(Forbidden):
        start_backtest(auditor, "stock")


def test_the_pages_show_the_lights_the_breaches_and_their_exports(market, staff_client):
    assert "no backtest yet" in staff_client.get(reverse("backtests:market")).text
    staff_client.post(reverse("backtests:market"))
    address = reverse("backtests:instrument", args=["stock", "WILD"])
    red = staff_client.get(reverse("backtests:market"), {"light": "red"}).text
    assert (address in red, "CALM" in red) == (True, False)
    assert "triangle-down" in staff_client.get(address).text
    assert len(staff_client.get(address, {"days-format": "json"}).json()["results"]) == 11
    assert "nothing to test yet" in staff_client.get(address.replace("WILD", "NEW")).text
    assert staff_client.get(address.replace("WILD", "FULL")).status_code == 404
    assert staff_client.get(address.replace("stock", "bazaar")).status_code == 404


def test_a_review_flags_a_failed_backtest_and_previews_an_override_without_saving_it(
    market, staff, staff_client
):
    refresh_backtest(SYSTEM, "stock")
    proposal = propose_review(staff, calculate_review("stock", AS_OF))
    item = proposal.items.get(instrument="WILD", parameter="min_margin_rate")
    assert item.attention == Attention.FLAGGED
    assert (
        reverse("backtests:instrument", args=["stock", "WILD"])
        in staff_client.get(proposal.get_absolute_url()).text
    )

    # At 5%, only the nine moves that take in two falls, 7.84%, are breaches.
    *_, calculated, overridden = map(str, effects(proposal, [Override(item.pk, "5", "")]))
    assert int(item.calculated) >= 8
    assert "long breaches 0, short breaches 0" in calculated
    assert "long breaches 9, short breaches 0, days tested 116, average rate 5.00 percent" in overridden
    assert proposal.revisions.count() == 1


def test_breaches_show_on_the_instruments_page_even_after_it_leaves_the_t_plus_list(market, staff_client):
    refresh_backtest(SYSTEM, "stock")
    ingest("t-plus", "instrument,effective_from,t_plus\nWILD,2025-06-16,no")
    row = results("stock", ["WILD"]).get()
    assert staff_client.get(row.get_absolute_url()).status_code == 200
    assert b"triangle-down" in staff_client.get(get_instrument("WILD").get_absolute_url()).content
