from datetime import time
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from core.explain import Listing, Trace
from valuation.formulas.fixings import FixingDeal, Window, fixing


def deal(number, at, price, quantity, mode="open"):
    return FixingDeal(number, time.fromisoformat(at), Decimal(price), Decimal(quantity), mode)


DEALS = [
    deal("1", "10:15:00", "500.00", 1000),
    deal("2", "11:00:00", "502.00", 3000),
    deal("3", "11:00:01", "504.00", 1000),
    deal("4", "12:00:00", "900.00", 9000, "negotiated"),
    deal("5", "12:30:00", "12.00", 9000, "swap"),
    deal("6", "17:00:00", "510.00", 5000),
    deal("7", "17:00:01", "600.00", 5000),
]


def test_each_window_averages_open_market_deals_up_to_and_including_its_cut_off():
    # 2,006,000 / 4,000; 2,510,000 / 5,000; 5,060,000 / 10,000
    assert [str(fixing(DEALS, window).rate) for window in Window] == ["501.50", "502.00", "506.00"]
    assert [fixing(DEALS, window).deals for window in Window] == [2, 3, 4]


def test_exactly_half_a_tiyn_rounds_up_where_floats_would_round_down():
    deals = [deal("1", "10:00", "470.02", 1), deal("2", "10:01", "470.03", 1)]
    assert round(470.025, 2) == 470.02
    assert fixing(deals, Window.DAY).rate == Decimal("470.03")


def test_a_hair_under_half_a_tiyn_rounds_down_however_large_the_volumes():
    deals = [deal("1", "10:00", "470.02", 10**27 + 1), deal("2", "10:01", "470.03", 10**27)]
    assert fixing(deals, Window.DAY).rate == Decimal("470.02")


def test_a_window_without_deals_has_no_fixing():
    assert fixing(DEALS[2:], Window.MORNING).rate is None


def test_an_excluded_deal_leaves_the_average_and_the_explanation_says_so():
    trace = Trace("11:00")
    result = fixing(DEALS, Window.MORNING, {"2"}, trace)
    assert (result.rate, result.excluded, result.volume) == (Decimal("500.00"), 1, 1000)
    listing = next(entry for entry in trace.entries if isinstance(entry, Listing))
    assert [str(row[-1]) for row in listing.rows] == ["Used", "Excluded by the Committee"]


@given(st.lists(st.tuples(st.decimals(1, 999, places=2), st.integers(1, 10**9)), min_size=1, max_size=20))
def test_a_fixing_lies_between_the_lowest_and_highest_price(rows):
    deals = [deal(str(i), "10:00", price, quantity) for i, (price, quantity) in enumerate(rows)]
    prices = [price for price, _ in rows]
    assert min(prices) <= fixing(deals, Window.DAY).rate <= max(prices)
