import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.explain import Trace, Verdict
from riskparams.formulas.limits import (
    concentration_limit,
    mean_daily_quantity,
    min_concentration_rate,
    min_margin_rate,
    min_rate_moves,
)
from riskparams.formulas.volatility import Fundamentals

NAN = math.nan
METHOD = Fundamentals(0.99, 250, 2, 5, 1, weight_up=0.06, weight_down=0.03, min_traded_days=3)


def test_the_margin_rate_is_alpha_sigma_or_the_floor_rounded_up_and_stopped_at_100():
    sigma, floor = np.array([0.03, 0.03, 0.01, 0.5, NAN]), np.array([0, 0.125, 0.07, 0, 0.2])
    result = min_margin_rate(sigma, METHOD, floor)  # 2.326348 * 3% = 6.98%
    np.testing.assert_array_equal(result.rate, [0.07, 0.13, 0.07, 1, NAN])
    assert result.capped.tolist() == [False, False, False, True, False]


def test_the_explanation_says_when_the_floor_decided():
    trace = Trace("B").among(["A", "B"])
    min_margin_rate(np.array([0.1, 0.01]), METHOD, 0.05, trace)
    verdicts = [str(entry.label) for entry in trace.entries if isinstance(entry, Verdict)]
    assert verdicts == ["The Committee's floor decides the rate."]


@pytest.mark.parametrize(
    ("margin", "horizons", "expected", "capped"),
    [
        (0.08, (2, 5), 0.13, False),
        (0.07, (2, 8), 0.14, False),
        (0.5, (2, 8), 1, False),
        (0.7, (2, 5), 1, True),
    ],
)
def test_the_concentration_rate_scales_by_the_root_of_the_horizons(margin, horizons, expected, capped):
    assert min_concentration_rate(margin, *horizons) == (expected, capped)


@given(st.floats(0, 2), st.integers(1, 10), st.integers(0, 10))
def test_the_concentration_rate_lies_between_the_margin_rate_and_100(sigma, horizon, longer):
    margin = min_margin_rate(np.array([sigma]), METHOD).rate
    assert margin <= min_concentration_rate(margin, horizon, horizon + longer).rate <= 1


def test_days_without_trades_count_as_zero_over_the_whole_period_but_not_for_a_currency():
    quantity = np.array([[999, NAN, NAN], [10, NAN, NAN], [NAN, 9, NAN], [21, NAN, NAN]])
    listed = np.array([[1, 0, 1], [1, 0, 1], [1, 1, 1], [1, 1, 1]], dtype=bool)
    np.testing.assert_allclose(mean_daily_quantity(quantity, listed, 3), [31 / 3, 3, NAN])
    np.testing.assert_allclose(mean_daily_quantity(quantity, listed, 3, edition=1), [31 / 3, 4.5, NAN])
    np.testing.assert_allclose(
        mean_daily_quantity(quantity, listed, 3, traded_days_only=True), [15.5, 9, NAN]
    )


def test_the_limit_is_rounded_up_to_a_whole_unit():
    np.testing.assert_array_equal(concentration_limit(np.array([10.1, 50.0, NAN]), 1.1), [12, 55, NAN])


def test_rises_and_falls_of_a_rate_get_minimums_of_their_own():
    rates = 0.10 + np.cumsum([0.02, -0.004, -0.004] * 10)[:, None]
    rise, fall = min_rate_moves(rates, np.ones(rates.shape, bool), METHOD)
    # Once under way, every day's rise is 2% and its fall 0.8%, so the EWMA stays near those.
    assert rise[0] == pytest.approx(0.05)  # 2.326 * 2% = 4.65%
    assert fall[0] == pytest.approx(0.02)  # 2.326 * 0.8% = 1.86%
