import math
from statistics import NormalDist

import numpy as np
import pytest

from riskparams.formulas.coverage import assess, christoffersen, cost, kupiec, traffic_light


def column(values, dtype=float):
    return np.array(values, dtype=dtype)[:, None]


def test_the_lights_for_250_days_are_the_basel_committees_zones():
    lights = traffic_light(np.arange(12), np.full(12, 250), 0.01)
    assert lights.tolist() == ["green"] * 5 + ["amber"] * 5 + ["red"] * 2


def test_a_short_record_without_a_breach_is_green_and_no_record_has_no_light():
    assert traffic_light(np.array([0, 0]), np.array([3, 0]), 0.01).tolist() == ["green", "none"]


def test_kupiecs_ratio_matches_the_formula_worked_directly():
    expected = -2 * math.log(0.99**242 * 0.01**8 / ((242 / 250) ** 242 * (8 / 250) ** 8))
    ratios = kupiec(np.array([8, 0, 2]), np.array([250, 250, 200]), 0.01)
    assert ratios == pytest.approx([expected, -2 * 250 * math.log(0.99), 0], abs=1e-9)


def test_christoffersens_ratio_matches_the_transitions_counted_directly():
    breached = column(
        [0, 0, 1, 1, 1, 0, 0, 0, 0, 0], bool
    )  # 0->0 five times, 0->1 once, 1->1 twice, 1->0 once
    together = (6 / 9) ** 6 * (3 / 9) ** 3
    apart = (5 / 6) ** 5 * (1 / 6) * (2 / 3) ** 2 * (1 / 3)
    assert christoffersen(breached, np.ones((10, 1), bool))[0] == pytest.approx(
        -2 * math.log(together / apart)
    )


def test_coverage_counts_every_tested_day_and_the_tests_every_other():
    result = assess(column([1, 1, 1, 0, 0, 0], bool), column([0, 1, 1, 1, 1, 1], bool), 0.99, horizon=2)
    assert (result.days[0], result.breaches[0], result.coverage[0]) == (5, 2, 0.6)
    assert (result.windows[0], result.window_breaches[0]) == (2, 1)


def test_an_instrument_that_was_never_tested_gets_no_verdict():
    result = assess(np.zeros((4, 1), bool), np.zeros((4, 1), bool), 0.99, horizon=2)
    assert result.light[0] == "none"
    assert np.isnan([result.coverage, result.kupiec, result.independence, result.conditional]).all()


def test_with_true_coverage_false_alarms_come_at_about_the_stated_rate_unlike_plain_binomial_bounds():
    horizon, confidence = 3, 0.95
    walk = np.random.default_rng(1).standard_normal((3003, 2000), dtype=np.float32).cumsum(axis=0)
    breached = walk[horizon:] - walk[:-horizon] > NormalDist().inv_cdf(confidence) * math.sqrt(horizon)
    result = assess(breached, np.ones_like(breached), confidence, horizon)
    assert result.coverage.mean() == pytest.approx(confidence, abs=0.001)
    assert np.mean(result.light != "green") == pytest.approx(0.05, abs=0.02)
    assert np.mean(result.light == "red") < 0.002
    for p_values in (result.kupiec, result.independence, result.conditional):
        assert np.mean(p_values < 0.05) == pytest.approx(0.05, abs=0.035)

    overlapping = assess(breached, np.ones_like(breached), confidence, horizon=1)
    assert np.mean(overlapping.light != "green") > 0.10


def test_cost_gives_the_average_the_peak_to_trough_ratio_and_the_largest_rises():
    result = cost(column([math.nan, 0.05, 0.05, 0.08, 0.10, 0.10, 0.12, 0.06]))
    assert result.average[0] == pytest.approx(0.08)
    assert result.peak_to_trough[0] == pytest.approx(2.4)
    assert [result.rises[days][0] for days in (1, 5, 30)] == pytest.approx(
        [0.03, 0.07, math.nan], nan_ok=True
    )
