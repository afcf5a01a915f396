import math
import statistics
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskparams.formulas.volatility import (
    Fundamentals,
    estimate,
    ewma,
    price_deviations,
    rate_deviations,
    rise_deviations,
)

NAN = math.nan
METHOD = Fundamentals(0.99, 250, 2, 5, 1, weight_up=0.06, weight_down=0.03, min_traded_days=3)
samples = st.lists(st.floats(0, 0.5) | st.just(NAN), min_size=2, max_size=40)


def column(*values):
    return np.array(values, dtype=float)[:, None]


def sigma_of(deviations, method):
    return estimate(deviations, np.ones(deviations.shape, bool), method).sigma[0]


def plain_ewma(deviations, weight_up, weight_down):
    level, path = NAN, []
    for deviation in deviations:
        if math.isnan(level):
            level = deviation
        elif not math.isnan(deviation):
            weight = weight_up if deviation > level else weight_down
            level = math.sqrt((1 - weight) * level**2 + weight * deviation**2)
        path.append(level)
    return path


def test_a_price_deviation_is_the_largest_move_over_the_lags_once_all_of_them_exist():
    deviations = price_deviations(column(NAN, 100, 110, 121, 110), 2)
    assert deviations[:, 0] == pytest.approx([NAN, NAN, NAN, 0.21, 11 / 121], nan_ok=True)


def test_the_days_range_counts_only_when_it_has_both_a_high_and_a_low():
    deviations = price_deviations(column(100, 101, 101), 1, column(150, 108, 130), column(90, 90, NAN))
    assert deviations[:, 0] == pytest.approx([NAN, 0.2, 0], nan_ok=True)


def test_a_rate_deviation_is_absolute():
    rates, high, low = (
        column(0.10, 0.12, 0.09, 0.09),
        column(NAN, NAN, NAN, 0.15),
        column(NAN, NAN, NAN, 0.08),
    )
    assert rate_deviations(rates, 2, high, low)[2:, 0] == pytest.approx([0.03, 0.07])


def test_a_series_shorter_than_the_horizon_has_no_deviations_and_no_estimate():
    assert math.isnan(sigma_of(price_deviations(column(100, 101), 2), METHOD))
    assert math.isnan(sigma_of(np.empty((0, 1)), METHOD))


def test_a_fall_is_replaced_by_the_last_rise_of_the_same_lag_and_zeros_stay():
    rates = column(10, 9, 8, 11, 10, 10, 10)
    # lag 1: -1 -1 +3 -1  0  0 -> skipped, skipped, 3, 3, 0, 0
    # lag 2:    -2 +2 +2 -1  0 -> skipped, 2, 2, 2, 0
    assert rise_deviations(rates, 2)[:, 0] == pytest.approx([NAN, NAN, NAN, 3, 3, 2, 0], nan_ok=True)
    assert rise_deviations(-rates, 2)[:, 0] == pytest.approx([NAN, NAN, 2, 2, 2, 1, 0], nan_ok=True)


def test_ewma_starts_at_the_first_deviation_and_rises_faster_than_it_falls():
    risen = 0.94 * 0.01**2 + 0.06 * 0.03**2
    expected = [0.01, math.sqrt(risen), math.sqrt(0.97 * risen)]
    assert ewma(column(0.01, 0.03, 0), 0.06, 0.03)[:, 0] == pytest.approx(expected)


@given(samples)
def test_ewma_matches_its_plain_twin(deviations):
    expected = plain_ewma(deviations, 0.06, 0.03)
    assert ewma(column(*deviations), 0.06, 0.03)[:, 0] == pytest.approx(expected, nan_ok=True)


@given(samples, st.data())
def test_ewma_resumed_from_its_last_row_is_identical(deviations, data):
    cut = data.draw(st.integers(1, len(deviations) - 1))
    whole = ewma(column(*deviations), 0.06, 0.03)
    np.testing.assert_array_equal(ewma(column(*deviations[cut:]), 0.06, 0.03, whole[cut - 1]), whole[cut:])


def test_sigma_is_the_larger_method_over_the_last_history_days_only():
    sample = [0.0, 0.2, 0.0, 0.0]
    result = estimate(column(0.9, *sample), np.ones((5, 1), bool), replace(METHOD, history_days=4))
    assert result.observations[0] == 4
    assert result.ewma[0] == pytest.approx(0.2 * math.sqrt(0.06 * 0.97**2))
    assert result.sigma[0] == result.stdev[0] == pytest.approx(statistics.pstdev(sample))


def test_days_that_only_repeat_the_last_price_do_not_make_a_sample_thick():
    result = estimate(column(0.01, 0, 0, 0.02), column(1, 0, 0, 1).astype(bool), METHOD)
    assert (result.observations[0], result.traded_days[0]) == (4, 2)
    assert math.isnan(result.sigma[0])


def test_the_brakes_remember_a_crisis_that_has_left_the_sample():
    deviations, short = column(0.10, 0.01, 0.01, 0.01), replace(METHOD, history_days=3)
    assert sigma_of(deviations, short) == pytest.approx(0.01)
    assert sigma_of(deviations, replace(short, stress_weight=0.25)) == pytest.approx(
        0.75 * 0.01 + 0.25 * 0.10
    )
    assert sigma_of(deviations, replace(short, long_floor=True)) == pytest.approx(math.sqrt(0.0103 / 4))


@given(st.lists(st.floats(0, 0.5), min_size=3, max_size=40), st.floats(0, 1), st.booleans())
def test_a_brake_never_lowers_sigma(deviations, weight, floor):
    short = replace(METHOD, history_days=5)
    braked = replace(short, stress_weight=weight, long_floor=floor)
    assert sigma_of(column(*deviations), braked) >= sigma_of(column(*deviations), short)
