from datetime import date
from math import isnan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from marketdata.formulas.calendar import TradingCalendar
from valuation.formulas import swaps
from valuation.formulas.swaps import LastTraded, Source, SwapCurve

OVERNIGHT = {"USD": 0.045, "EUR": 0.03}


def test_key_dates_skip_weekends_and_holidays():
    calendar = TradingCalendar(holidays=frozenset({date(2025, 6, 20)}))
    # From Friday 13 June: Monday, Tuesday, the holiday moved to Monday 23rd, Sunday 13 July moved to Monday.
    assert swaps.key_terms(date(2025, 6, 13), calendar).tolist() == [3, 4, 10, 31, 90, 180, 270, 367]


@pytest.mark.parametrize(
    ("currency", "last", "rate", "source"),
    [
        ("USD", LastTraded(0.10, 0), 0.10, Source.TRADED),
        ("USD", LastTraded(0.10, 9), 0.10, Source.CARRIED),
        ("EUR", LastTraded(0.12, 0), 0.12, Source.TRADED),
        ("EUR", LastTraded(0.12, 1), 0.12, Source.CARRIED),
        ("EUR", LastTraded(0.12, 2), 0.10 + 0.045 - 0.03, Source.PARITY),
        ("EUR", None, 0.10 + 0.045 - 0.03, Source.PARITY),
    ],
)
def test_a_short_rate_falls_back_to_the_day_before_and_then_to_the_dollar(currency, last, rate, source):
    assert swaps.short_rate(currency, last, 0.10, OVERNIGHT) == (pytest.approx(rate), source)


def test_without_deals_or_an_overnight_rate_there_is_no_short_rate():
    assert isnan(swaps.short_rate("RUB", None, 0.10, OVERNIGHT)[0])
    assert isnan(swaps.short_rate("USD", None, np.nan, OVERNIGHT)[0])


def test_the_credit_premium_is_what_the_yields_exceed_the_two_day_rate_by_and_never_negative():
    assert swaps.credit_premium(0.15, 0.04, 0.005, 0.10) == pytest.approx(0.005)
    assert swaps.credit_premium(0.15, 0.04, 0.005, 0.12) == 0


def test_a_long_rate_weights_the_one_day_rate_and_the_rate_from_tomorrow_by_days():
    rate = swaps.long_rate(30, 0.16, 0.045, spread=0.01, premium=0.005, one_day_rate=0.08, one_day_term=3)
    assert rate == pytest.approx((0.08 * 3 + 0.11 * 27) / 30)


def test_a_curve_is_linear_between_key_dates_and_flat_outside():
    assert SwapCurve((1, 11), (0.10, 0.12)).rate([0, 6, 400]) == pytest.approx([0.10, 0.11, 0.12])


def test_the_settlement_rate_is_the_central_rate_plus_the_swap_in_tenge():
    assert swaps.swap_price(500, 0.10, 73) == pytest.approx(10)
    assert swaps.settlement_rate(500, 0.10, 73) == pytest.approx(510)


def test_the_rate_for_the_next_trading_day_is_the_central_rate_even_without_a_swap_rate():
    assert swaps.settlement_rate(500, np.nan, 0) == 500


def test_a_forward_rate_is_what_the_longer_swap_earns_after_the_shorter():
    assert swaps.forward_rate(SwapCurve((10, 30), (0.10, 0.12)), 10, 30) == pytest.approx((3.6 - 1.0) / 20)


def test_a_cross_pair_grows_by_the_first_currency_over_the_second():
    euro, dollar = SwapCurve((1,), (0.15,)), SwapCurve((1,), (0.10,))
    assert swaps.cross_forward_rate(euro, dollar, 0, 73) == pytest.approx((1.03 / 1.02 - 1) * 5)


@given(st.floats(-0.2, 1), st.floats(-0.2, 1), st.integers(1, 400))
def test_a_cross_settlement_rate_equals_the_ratio_of_the_two_settlement_rates(first, second, days):
    swap = swaps.cross_forward_rate(SwapCurve((1,), (first,)), SwapCurve((1,), (second,)), 0, days)
    ratio = swaps.settlement_rate(550, first, days) / swaps.settlement_rate(500, second, days)
    assert swaps.settlement_rate(1.1, swap, days) == pytest.approx(ratio)
