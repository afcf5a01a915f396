from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from core.explain import Step, Trace, Verdict
from marketdata.formulas.calendar import TradingCalendar, as_days
from riskparams.formulas.interest_risk import InterestRule, interest_risk
from riskparams.formulas.margin import Closures, MarginRule, bond_margin_rates, daily_deviations, margin_rates
from riskparams.formulas.step_rule import State, StepRule
from tests.riskparams.formulas.plain_margin import plain_margins

STEPS = StepRule(alpha=2.0, weight_up=0.06, weight_down=0.03, step=0.01, no_decrease_days=5)
RULE = MarginRule(STEPS, risk_horizon=2, liquidation_horizon=5)
OPEN = Closures(np.array([[True]]), np.array([[0]]))
CALENDAR = TradingCalendar(frozenset({date(2024, 3, 8), date(2024, 3, 21), date(2024, 3, 22)}))
seeds = st.integers(0, 2**32 - 1)


def column(*values):
    return np.array(values, dtype=float).reshape(-1, 1)


def state(ewma, preliminary, unchanged, rate):
    return State(*column(ewma, preliminary, unchanged, rate))


def market(seed, days=60, instruments=3):
    """Fat-tailed prices and the calendar's part in each of their days."""
    moves = np.random.default_rng(seed).standard_t(2.5, (days, instruments)).clip(-30, 30) * 0.01
    closures = Closures.of(CALENDAR, CALENDAR.last_days(date(2024, 4, 30), days), 2, True)
    return 100 * np.exp(moves.cumsum(axis=0)), closures


def test_the_first_day_starts_at_the_candidate():
    result = margin_rates(column(np.nan, 0.032), RULE, OPEN)
    assert_allclose(result.margin_rate, column(np.nan, 0.07))  # 2 * 3.2% = 6.4%
    assert_allclose(result.concentration_rate, column(np.nan, 0.12))  # 7% * sqrt(2.5) = 11.07%


def test_a_jump_lifts_the_rate_to_the_move_but_does_not_feed_the_ewma():
    result = margin_rates(column(0.2), RULE, OPEN, state(0.01, 0.02, 9, 0.02))
    assert result.margin_rate == pytest.approx(0.20)
    assert result.state.ewma == pytest.approx((0.94 * 0.01**2 + 0.06 * 0.2**2) ** 0.5)


@pytest.mark.parametrize(
    ("closures", "yesterday"), [(replace(OPEN, may_jump=np.array([[False]])), 0.02), (OPEN, 0.2)]
)
def test_there_is_no_jump_after_two_holidays_or_within_yesterdays_rate(closures, yesterday):
    result = margin_rates(column(0.2), RULE, closures, state(0.01, 0.02, 9, yesterday))
    assert result.margin_rate == pytest.approx(0.10)  # 2 * 4.994%


def test_the_rate_falls_one_step_every_waiting_period():
    result = margin_rates(np.zeros((11, 1)), RULE, OPEN, state(0.001, 0.09, 0, 0.09))
    assert_allclose(result.preliminary.ravel() * 100, [9, 9, 9, 9, 8, 8, 8, 8, 8, 7, 7])


def test_closures_count_holidays_behind_and_closed_days_ahead():
    days = as_days([date(2024, 3, day) for day in (5, 7, 11, 14, 20, 25, 26, 27)])
    closures = Closures.of(CALENDAR, days, 2, count_weekends=True)
    assert closures.days_ahead.ravel().tolist() == [0, 3, 0, 2, 4, 0, 0, 0]
    assert closures.may_jump.ravel().tolist() == [True] * 5 + [False, False, True]
    assert Closures.of(CALENDAR, days, 2, False).days_ahead.ravel().tolist() == [0, 1, 0, 0, 2, 0, 0, 0]


def test_closed_days_stretch_the_rate_and_the_addon_stays_outside_the_root():
    rule = replace(RULE, liquidity_addon=0.03)
    result = margin_rates(column(0.05), rule, replace(OPEN, days_ahead=np.array([[2]])))
    assert result.margin_rate == pytest.approx(0.18)  # 10% * sqrt(2) + 3% = 17.14%
    assert result.concentration_rate == pytest.approx(0.28)  # 17.14% * sqrt(2.5) = 27.1%


@pytest.mark.parametrize("switch", ["monitoring", "use_ewma"])
def test_either_switch_pins_both_rates_to_their_unrounded_minimums(switch):
    rule = replace(
        RULE, min_margin_rate=0.125, min_concentration_rate=0.2, **{switch: np.array([False, True])}
    )
    result = margin_rates(np.full((1, 2), 0.2), rule, OPEN)
    assert_allclose(result.margin_rate, [[0.125, 0.4]])
    assert_allclose(result.concentration_rate, [[0.2, 0.64]])


def test_a_floor_may_change_from_day_to_day():
    rule = replace(RULE, min_margin_rate=column(0.1, 0.3, 0.0))
    assert_allclose(margin_rates(column(0.01, 0.01, 0.01), rule, OPEN).margin_rate, column(0.1, 0.3, 0.02))


def test_a_bond_takes_duration_times_both_volatilities_and_never_jumps():
    result = bond_margin_rates(column(0.1), column(0.004), column(3.0), RULE, OPEN, state(0.0, 0.01, 9, 0.01))
    assert result.margin_rate == pytest.approx(0.18)  # 2 * 3 * (0.4% + sqrt(0.06) * 10%) = 17.1%
    short = bond_margin_rates(column(0.1), column(0.004), column(0.1), RULE, OPEN, state(0.0, 0.01, 9, 0.01))
    assert short.margin_rate == pytest.approx(0.01)


def test_interest_rate_risk_jumps_against_its_preliminary_rate_and_keeps_its_minimums():
    rule = InterestRule(replace(STEPS, step=0.0025), 0.001, min_rate_rise=0.01, min_rate_fall=0.02)
    risk = interest_risk(column(0.012), rule, True, state(0.001, 0.005, 0, 0.005), below_indicative=0.004)
    assert risk.preliminary == pytest.approx(0.0125)
    assert risk.rise == pytest.approx(0.015)  # 1.25% + 0.1%
    assert risk.fall == pytest.approx(0.025)  # 0.4% + 2%
    off = interest_risk(column(0.2), replace(rule, monitoring=False), True)
    assert (off.rise, off.fall) == (pytest.approx(0.01), pytest.approx(0.02))


def test_the_trace_gives_the_subjects_rate_and_what_decided_it():
    trace = Trace("B")
    margin_rates(np.array([[0.2, 0.01]]), replace(RULE, min_margin_rate=0.1), OPEN, trace=trace.among("AB"))
    assert {e.symbol: e.value for e in trace.entries if isinstance(e, Step)}["MR"] == pytest.approx(0.1)
    assert "The approved minimum decides." in [str(e.label) for e in trace.entries if isinstance(e, Verdict)]


@given(seeds, st.sampled_from([0.0025, 0.01, 0.05]), st.integers(0, 7), st.sampled_from([0, 0.065]))
def test_the_engine_agrees_with_its_plain_twin(seed, step, wait, floor):
    prices, closures = market(seed)
    steps = replace(STEPS, step=step, no_decrease_days=wait)
    rule = MarginRule(steps, 2, 5, 0.004, floor, 0.3, 0.1, 0.3)
    result = margin_rates(daily_deviations(prices), rule, closures)
    options = {"step": step, "wait": wait, "floor": floor, "concentration_floor": 0.1, "cap": 0.3}
    for i, series in enumerate(prices.T):
        twin = plain_margins(
            series, closures.may_jump[:, 0], closures.days_ahead[:, 0], alpha=2, addon=0.004, **options
        )
        assert_allclose(np.c_[result.margin_rate[2:, i], result.concentration_rate[2:, i]], twin, atol=1e-12)


def test_a_year_run_day_by_day_equals_the_year_run_at_once():
    prices, closures = market(1, days=250)
    prices[:40, 1] = np.nan
    deviations, resumed = daily_deviations(prices), None
    whole = margin_rates(deviations, RULE, closures)
    for day in range(250):
        today = slice(day, day + 1)
        one = margin_rates(
            deviations[today], RULE, Closures(closures.may_jump[today], closures.days_ahead[today]), resumed
        )
        resumed = one.state
        assert_array_equal(one.margin_rate, whole.margin_rate[today])
        assert_array_equal(one.concentration_rate, whole.concentration_rate[today])


@given(seeds, st.floats(0, 0.5), st.floats(0, 0.5))
def test_rates_stay_within_their_limits(seed, floor, room):
    prices, closures = market(seed)
    rule = MarginRule(STEPS, 2, 5, 0.0, floor, floor + room, floor, floor + room)
    result = margin_rates(daily_deviations(prices), rule, closures)
    for rates in (result.margin_rate[2:], result.concentration_rate[2:]):
        assert (rates >= floor - 1e-10).all()
        assert (rates <= floor + room).all()


@given(seeds, st.integers(1, 8))
def test_the_preliminary_rate_falls_one_step_at_a_time_and_never_within_the_waiting_period(seed, wait):
    prices, closures = market(seed)
    rule = replace(RULE, steps=replace(STEPS, no_decrease_days=wait))
    for series in margin_rates(daily_deviations(prices), rule, closures).preliminary[2:].T:
        changed = 0
        for day, change in enumerate(np.diff(series), start=1):
            if change < 0:
                assert change == pytest.approx(-0.01)
                assert day - changed >= wait
            changed = day if change else changed
