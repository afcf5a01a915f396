from datetime import date, timedelta
from decimal import Decimal
from io import BytesIO

import pandas as pd
import pytest

from core import clock
from marketdata.calendar.models import CalendarAmendment
from riskparams.daily.moves import MOVES, move
from riskparams.daily.queries import bounds_in_force, terms_in_force
from riskparams.shifts.services import accept_signal
from tests.api_client import Caller
from tests.files import ingest
from tests.fx_market import bound, figures, fx_market, run, run_of
from tests.intraday import signal_for
from tests.register import put
from tests.trading import FRIDAY, MONDAY, TUESDAY, WEDNESDAY, deal, order, reference
from valuation.rates.queries import central_rates
from valuation.swaps.queries import swap_curves

pytestmark = pytest.mark.django_db


def dollar_jumps():
    """From 500 to 575, while the euro does not trade."""
    fx_market()
    for code, rate in (("USD", 500), ("EUR", 550)):
        reference("official_rate", rate, MONDAY, code)
    deal("USDKZT_TOM", 575)


def test_a_currency_that_did_not_trade_takes_the_official_rate_of_the_day_of_applying():
    dollar_jumps()
    reference("official_rate", 550 * 1.15, TUESDAY, "EUR")
    reference("official_rate", 700, TUESDAY + timedelta(1), "EUR")
    assert "EUR" not in dict(run())
    assert (figures("fx", "EUR").price, figures("fx", "EURUSD").price) == (Decimal("632.5"), Decimal("1.1"))


def test_an_official_rate_from_before_the_dollars_move_holds_the_day():
    dollar_jumps()
    assert "the dollar has moved by 15" in dict(run())["EUR"]
    assert run_of("fx").published_at is None
    put("official_rate_tolerance", "fx", 16)
    assert "EUR" not in dict(run())


@pytest.mark.parametrize("day", [MONDAY, FRIDAY - timedelta(2), FRIDAY - timedelta(1)])
def test_a_tomorrow_next_corridor_holds_the_gap_between_its_two_forward_rates(day):
    fx_market()
    for term in (1, 2):
        deal(f"USDKZT_0_00{term}", 10, day=FRIDAY - timedelta(2), mode="swap")
    run(day)
    rows = bounds_in_force([run_of("fx", day)]).filter(instrument__code="EURUSD", kind="swap")
    row = rows.get(opens_in__gt=0)
    near, far = (1.1 * (365 + 0.12 * days) / (365 + 0.10 * days) for days in (row.opens_in, row.days))
    assert row.low < far - near < row.high
    assert float(row.centre) == pytest.approx(far - near, abs=1e-6)


def test_key_dates_that_holidays_join_have_one_rate_and_one_risk():
    fx_market()
    for day in (19, 20, 23):  # from Tuesday the 17th, both two trading days and a week end on the 24th
        CalendarAmendment.objects.create(date=date(2025, 6, day), trading=False)
    deal("USDKZT_0_002", 14, mode="swap")
    put("min_rate_rise", "fx", 5, tenor=7)
    run()
    terms = terms_in_force([run_of("fx")]).filter(instrument__code="USD", days=7)
    assert list(terms.values_list("tenor", "rate", "rise")) == [(2, 12, 2), (7, 12, 2)]
    assert bound("fx", "USD", "swap", 7) == (11.5, 13)


def test_the_rates_of_rise_and_fall_follow_the_ranges_in_force(staff, client):
    with clock.travel(clock.at(TUESDAY, 9)):
        fx_market()
        run()
        assert [move(name, figures("fx", "USD")) for name in MOVES] == [4, 4, 7, 7]
        accept_signal(staff, signal_for("USD", bid="509.9").pk)
    # The upper bounds move by a quarter of the corridor's width of 20, which is 1 percent of 500.
    assert [move(name, figures("fx", "USD")) for name in MOVES] == [5, 4, 8, 7]
    (row,) = Caller().rows("public/daily/", instrument="USD")
    assert [Decimal(row[name]) for name in MOVES] == [5, 4, 8, 7]
    table = client.get("/daily/", {"market": "fx", "table": "rise-and-fall", "format": "csv"})
    rows = pd.read_csv(BytesIO(table.getvalue()), index_col="instrument")
    assert rows.loc["USD", list(MOVES)].tolist() == [5, 4, 8, 7]


@pytest.mark.parametrize(("at_close", "expected"), [(False, (505 + 506) / 2), (True, (498 + 508) / 2)])
def test_reading_12_takes_the_quotes_that_stood_at_the_close(at_close, expected):
    fx_market(closing_quotes_only=at_close)
    order("USDKZT_TOM", "buy", 505, minutes=60)
    order("USDKZT_TOM", "sell", 506, at=(16, 0), minutes=59)
    order("USDKZT_TOM", "buy", 498)
    order("USDKZT_TOM", "sell", 508, at=(16, 0), minutes=60)
    run()
    assert central_rates(MONDAY)["USD"] == expected


@pytest.mark.parametrize(("subtract", "from_tomorrow"), [(False, 13), (True, 7)])
def test_reading_13_decides_the_sign_of_the_credit_premium(subtract, from_tomorrow):
    fx_market(subtract_credit_premium=subtract)
    deal("USDKZT_0_002", 4, mode="swap")  # the two-day rate is 7, so ACRP is 14 - 4 - 7
    run()
    assert swap_curves(MONDAY)["USD"].rate(7) * 100 == pytest.approx((10 + from_tomorrow * 6) / 7)


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [("margin_floor", 0, 100), ("series_start", "2025-06-11", 4)],
)
def test_the_committee_can_restart_a_currencys_series(name, value, expected):
    fx_market()
    for day, price in (("2025-06-05", 500), ("2025-06-10", 1500), ("2025-06-11", 500)):
        ingest("prices", f"date,instrument,price\n{day},USD,{price}")
    put(name, "fx", value, since=WEDNESDAY, instrument="USD")
    run(MONDAY, TUESDAY)
    assert [figures("fx", "USD", day).margin_rate for day in (MONDAY, TUESDAY)] == [100, expected]


def test_the_committee_can_set_a_currencys_preliminary_rate():
    fx_market()
    put("preliminary_rate", "fx", 12, since=WEDNESDAY, last_day=WEDNESDAY, instrument="USD")
    run(MONDAY, TUESDAY)
    assert [figures("fx", "USD", day).margin_rate for day in (MONDAY, TUESDAY)] == [4, 12]
