from math import exp, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskparams.formulas import futures
from riskparams.formulas.volatility import Fundamentals

FUNDAMENTALS = Fundamentals(0.99, 250, 2, 5, 1, 0.06, 0.03, min_traded_days=2)


def test_interest_risk_is_alpha_times_the_volatility_of_absolute_changes_unrounded():
    rates = np.array([[0.10], [0.10], [0.11], [0.08]])  # deviations of 1% and 3%
    risk = futures.rate_risk(rates, np.ones((4, 1), bool), FUNDAMENTALS)
    assert risk == pytest.approx([2.326348 * sqrt(0.94 * 0.01**2 + 0.06 * 0.03**2)])


def test_too_few_days_give_no_interest_risk():
    assert np.isnan(futures.rate_risk(np.full((3, 1), 0.1), np.ones((3, 1), bool), FUNDAMENTALS)).all()


def test_the_index_limit_sums_the_constituents_limits_times_their_cap_factors():
    assert futures.index_limit([1000, 333], [1, 0.5]) == 1167


@pytest.mark.parametrize(("price", "normalised"), [(480, 4800), (-30, 300), (0.2, 10)])
def test_the_normalised_price_is_the_underlyings_size_at_least_the_minimum(price, normalised):
    assert futures.normalised_price(price, min_price=1, scale=10) == normalised


def test_the_range_reaches_the_rate_times_the_normalised_price_from_the_centre():
    assert futures.market_range(1020, 0.1, 1000) == pytest.approx((920, 1120))


def test_the_risk_width_stretches_both_ends_outwards_whatever_their_sign():
    assert futures.risk_width((920, 1120), 0.05, 0.10, 73) == pytest.approx(
        1120 * exp(0.01) - 920 / exp(0.02)
    )
    assert futures.risk_width((-30, -10), 0.05, 0.10, 73) == pytest.approx(-10 / exp(0.01) + 30 * exp(0.02))


def test_the_corridor_is_a_share_of_the_risk_width_around_the_settlement_price():
    assert futures.corridor(1020, 200, 0.5, 0.1, False) == pytest.approx((970, 1070))


def test_the_lower_bound_stops_at_one_tick_unless_prices_may_be_negative():
    assert futures.corridor(20, 200, 0.5, 0.1, False) == pytest.approx((0.1, 70))
    assert futures.corridor(20, 200, 0.5, 0.1, True) == pytest.approx((-30, 70))


@given(st.floats(-1e4, 1e4), st.floats(0, 1), st.floats(0, 0.5), st.integers(0, 400))
def test_a_corridor_holds_its_settlement_price(price, margin, risk, days):
    level_one = futures.market_range(price, margin, futures.normalised_price(price, 1, 1))
    lower, upper = futures.corridor(price, futures.risk_width(level_one, risk, risk, days), 0.5, 0.1, True)
    assert lower <= price <= upper
