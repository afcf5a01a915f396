"""One day of the stock market, worked by arithmetic. Monday's data applies on Tuesday, 17 June 2025."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.runs.bundles import decode, encode
from core.explain import SILENT, Step, Trace
from marketdata.formulas.calendar import as_days
from riskparams.formulas.corridors import PriceBand, clamp_overnight, price_corridor
from riskparams.formulas.default_rates import dividend_days, dollar_default_rate
from riskparams.formulas.ranges import market_ranges
from riskparams.formulas.stock.bounds import all_bounds
from riskparams.formulas.stock.day import calculate
from riskparams.formulas.stock.inputs import StockMarket
from riskparams.formulas.stock.margins import day_margins
from riskparams.formulas.stock.morning import Morning
from tests.riskparams.formulas.stock_inputs import (
    ALPHA,
    BOND,
    CALENDAR,
    DOLLAR,
    MONDAY,
    day,
    dividend,
    ends,
    inputs,
    repos,
    row,
)
from valuation.formulas.bond_terms import Period


@pytest.fixture(scope="module")
def plain():
    return day(currencies=DOLLAR)


def test_market_ranges_lie_around_the_tenge_price_and_a_certificates_are_one(plain):
    assert ends(plain, "ALFA", "range_1") == ends(plain, "BOND", "range_1") == (900, 1100)
    assert ends(plain, "ALFA", "range_2") == (840, 1160)
    assert ends(plain, "CERT", "range_1") == ends(plain, "CERT", "range_2") == (1, 1)
    assert plain["failures"] == []


def test_certificates_have_no_price_corridor_and_baskets_only_interest_bounds_in_tenge(plain):
    bounds = plain["bounds"].groupby("instrument")
    assert "price" not in set(bounds.get_group("CERT")["kind"])
    assert set(bounds.get_group("BASKET")["kind"]) == {"interest_1", "repo"}
    assert set(bounds.get_group("BASKET")["currency"]) == {"KZT"}
    assert row(plain, "terms", "CERT", tenor=7)["rate"] == 0.105


def test_the_interest_range_is_the_rate_plus_h_or_minus_l_over_the_term(plain):
    assert ends(plain, "ALFA", "interest_1", 7) == (1.73, 2.88)  # 9% and 15% of 1000 * 7/365


def test_the_repo_corridor_is_half_of_h_and_l_around_the_rate(plain):
    assert ends(plain, "ALFA", "repo", 7) == (0.10, 0.13)


def test_overnight_in_tenge_the_default_rates_clamp_the_corridor_but_not_a_baskets_lower_bound(plain):
    assert ends(plain, "ALFA", "repo", 1) == (-0.05, 0.12)
    assert ends(plain, "BASKET", "repo", 1) == (0.09, 0.12)
    assert ends(plain, "ALFA", "repo", 2, opens_in=1) == (0.10, 0.13)


def test_a_later_opening_takes_the_forward_rate():
    sloped = {"shares": np.array([0.10, 0.11, 0.11, 0.12, 0.12, 0.12, 0.12])}
    centre = (0.12 * 7 - 0.11 * 2) / 5
    found = ends(day(indicative=sloped), "ALFA", "repo", 7, opens_in=2)
    assert found == pytest.approx((centre - 0.01, centre + 0.02))


def test_a_foreign_repo_corridor_takes_out_the_swap_rate_and_is_not_clamped(plain):
    centre = ((365 + 0.11) / (365 + 0.08) - 1) * 365
    found = ends(plain, "ALFA", "repo", 1, currency="USD")
    assert found == pytest.approx((centre - 0.01, centre + 0.02), abs=5e-7)


def test_a_price_corridor_grows_at_the_repo_corridors_rates(plain):
    assert ends(plain, "ALFA", "price") == (950, 1050)
    assert ends(plain, "ALFA", "price", 1) == (949.87, 1050.35)  # -5% and 12% for a day
    assert ends(plain, "ALFA", "price", 2) == (950.52, 1050.75)  # 10% and 13% for two
    assert ends(plain, "ALFA", "price", 2, currency="USD") == (1.901, 2.1015)


def test_the_largest_permitted_moves_bound_the_corridor_and_alone_decide_without_monitoring():
    assert ends(day(parameters={"max_price_rise": 0.03}), "ALFA", "price") == (950, 1030)
    unmonitored = day(parameters={"monitoring": 0.0})
    assert ends(unmonitored, "ALFA", "price", 2) == (600, 1400)
    assert ends(unmonitored, "BOND", "price", 2) == (59.4, 138.6)


def test_a_bonds_corridor_grows_its_dirty_price_and_is_quoted_clean(plain):
    assert ends(plain, "BOND", "price") == (94, 104)
    accrued = 12 * 32 / 360
    expected = (95 * (1 + 0.09 * 2 / 365) - accrued, 105 * (1 + 0.12 * 2 / 365) - accrued)
    assert ends(plain, "BOND", "price", 2) == pytest.approx(expected, abs=5e-5)


def test_a_payment_before_settlement_comes_off_grown_at_the_repo_rate():
    paying = replace(BOND, issue_date=date(2020, 6, 18), maturity=date(2027, 6, 18))
    dirty, carry, accrued = 99 + 12 * 359 / 360, 12 * (1 + 0.1 / 365), 12 / 360
    high = dirty * 1.05 * (1 + 0.12 * 2 / 365) - carry - accrued
    assert ends(day(bond=paying), "BOND", "price", 2)[1] == pytest.approx(high, abs=5e-5)


def test_after_an_amortisation_the_corridor_is_in_percent_of_the_face_that_is_left():
    periods = (
        Period(date(2024, 6, 18), date(2025, 6, 18), 0.0, 50.0),
        Period(date(2025, 6, 18), date(2026, 6, 18), 0.0, 50.0),
    )
    results = day(
        bond=replace(BOND, issue_date=date(2024, 6, 18), maturity=date(2026, 6, 18), periods=periods)
    )
    assert ends(results, "BOND", "price", 1)[1] == pytest.approx(
        (99 * 1.05 * (1 + 0.12 / 365) - 50) * 2, abs=5e-5
    )
    opening = row(results, "bounds", "BOND", kind="repo", days=7, opens_in=1)["opening_price"]
    assert opening == pytest.approx(1000 * (1 - 50 / 99), abs=5e-4)


def test_a_bond_redeemed_by_settlement_has_no_corridor_for_that_day():
    bounds = day(bond=replace(BOND, issue_date=date(2020, 6, 19), maturity=date(2025, 6, 19)))["bounds"]
    assert bounds.query("instrument == 'BOND' and kind == 'price'")["days"].tolist() == [0, 1]


def test_a_repo_opens_at_the_price_plus_the_interest_accrued_until_then(plain):
    def opening(code, opens_in):
        return row(plain, "bounds", code, kind="repo", days=7, opens_in=opens_in, currency="KZT")[
            "opening_price"
        ]

    assert [opening("BOND", 0), opening("BOND", 2), opening("ALFA", 2)] == [1000, 1000.667, 1000]


@pytest.mark.parametrize(
    ("deals", "rate"),
    [
        ([("KZT", 0.08, 300), ("KZT", 0.10, 100)], 0.085),  # the weighted rate
        ([("KZT", 0.10, 300), ("KZT", 0.08, 100)], 0.08),  # the last
        ([("KZT", 0.2, 100)], 0.11),  # RepoInd
        ([("KZT", 0.10, 500), ("USD", 0.01, 3)], (0.10 + 3 * (1.01 * 1.08 - 1)) / 4),
        ([("EUR", 0.01, 3)], 0.11),  # no central rate
    ],
)
def test_a_securitys_rate_is_the_least_of_its_average_its_last_and_the_indicative(deals, rate):
    traded = repos(*(("ALFA", currency, 7, rate, amount) for currency, rate, amount in deals))
    results = day(repos=traded, currencies=DOLLAR)
    assert row(results, "terms", "ALFA", tenor=7)["rate"] == pytest.approx(rate)
    assert row(results, "terms", "ALFA", tenor=14)["rate"] == 0.11


def test_a_rate_below_the_indicative_widens_the_fall():
    results = day(repos=repos(("ALFA", "KZT", 7, 0.079, 1)))
    assert row(results, "terms", "ALFA", tenor=7)["fall"] == 0.0525  # 3.1% + 2%, up to a quarter


def test_the_committees_rate_replaces_a_securitys_but_not_a_baskets():
    results = day(parameters={"repo_rate": 0.2})
    assert row(results, "terms", "ALFA", tenor=1)["rate"] == 0.2
    assert row(results, "terms", "BASKET", tenor=1)["rate"] == 0.1


def test_interest_rate_risk_follows_the_rates_of_the_runs_before():
    state = {}
    for rate in (0.11, 0.11, 0.11, 0.17):
        results = day(state=state, indicative={"shares": np.full(7, rate)})
        state = results["state"]
    assert row(results, "terms", "ALFA", tenor=7)[["rise", "fall"]].tolist() == [0.06, 0.06]  # a jump


def test_a_basket_takes_the_largest_risk_among_its_securities(plain):
    basket = row(plain, "terms", "BASKET", tenor=7)
    accrues = 1000 * 0.12 * 7 / 360
    assert basket["rise"] == pytest.approx(0.04 + accrues / 1000 * 365 / 7, abs=5e-7)  # the bond's
    assert basket["fall"] == 0.02  # the bond's; the share asks for 10% - (11% - 2%)
    assert ends(plain, "BASKET", "interest_1", 7)[0] == round(0.08 * 7 / 365, 6)


def test_a_coupon_within_the_term_does_not_take_a_baskets_risk_below_the_minimum():
    paying = replace(BOND, issue_date=date(2020, 6, 18), maturity=date(2027, 6, 18))
    assert row(day(bond=paying, members={"BASKET": ["BOND"]}), "terms", "BASKET", tenor=7)["rise"] == 0.04


def test_a_security_is_fully_covered_until_its_minimums_are_approved_as_others_are():
    results = day(parameters={"min_margin_rate": np.array([np.nan, 0.1, 0.1, 0.1])})
    assert row(results, "figures", "ALFA")["margin_rate"] == 1
    assert [code for code, _ in results["failures"]] == ["ALFA"]


def test_a_bonds_margin_is_its_duration_times_the_volatilities_of_curve_and_spread():
    zero = replace(BOND, coupon=0.0, maturity=date(2027, 6, 16), issue_date=date(2020, 6, 16))
    history = inputs()["histories"][0] | {"prices": np.tile([1000, 100.0], (3, 1))}
    curves = ((date(2025, 6, 12), 0.1), (MONDAY, 0.12))
    # At par it yields 0 and has a duration of 2. The curve moves by 2%, and so does the spread.
    results = day(bond=zero, curves=curves, histories=[history])
    assert 0.18 < ALPHA * 2 * 0.04 < 0.19
    assert row(results, "figures", "BOND")["margin_rate"] == pytest.approx(0.19)


def test_a_year_run_day_by_day_from_stored_state_equals_the_year_run_at_once():
    random, days = np.random.default_rng(7), CALENDAR.last_days(MONDAY, 252)
    prices = [1000, 99] * np.exp((random.standard_t(3, (252, 2)) * [0.01, 0.004]).cumsum(axis=0))
    curves = list(zip(days.tolist(), 0.1 + random.normal(0, 0.001, 252).cumsum(), strict=True))
    start = StockMarket(
        inputs(curves=curves, parameters={"min_margin_rate": 0.0, "min_concentration_rate": 0.0})
    )

    def run(first, last, state):
        seen = {"codes": ["ALFA", "BOND"], "days": days[first : last + 1], "prices": prices[first : last + 1]}
        given = StockMarket(
            start.inputs
            | {"date": days[last].item(), "histories": [seen | {"resumes": bool(state)}], "state": state}
        )
        vars(given).update(book=start.book, calendar=CALENDAR)  # built once, for speed
        found = day_margins(given, SILENT)
        return found, decode(encode({"margins": pd.concat(found.states), "curves": found.curve_states}))

    state, rates = {}, set()
    for last in range(2, 252):
        found, state = run(last - 2, last, state)
        rates.add(tuple(found.margin_rate[[0, 2]]))
    whole, final = run(0, 251, {})
    assert len(rates) > 10
    np.testing.assert_array_equal(found.concentration_rate, whole.concentration_rate)
    pd.testing.assert_frame_equal(state["margins"], final["margins"], rtol=1e-12)
    assert state["curves"] == final["curves"]


def test_default_rates_of_money_and_securities(plain):
    assert plain["default_rates"].to_numpy().tolist() == [["KZT", pytest.approx(0.12)], ["USD", -0.03]]
    assert dollar_default_rate(-0.005, 0.03) == pytest.approx(-0.025)
    assert row(plain, "figures", "ALFA")["default_rate"] == -0.05
    assert row(day(parameters={"security_default_floor": 1.0}), "figures", "ALFA")["default_rate"] == 0


def test_the_committees_default_rate_of_the_tenge_caps_the_overnight_corridor():
    results = day(parameters={"default_rate": {"KZT": 0.115, "ALFA": -0.3}})
    assert ends(results, "ALFA", "repo", 1)[1] == 0.115
    assert row(results, "figures", "ALFA")["default_rate"] == -0.3


@pytest.mark.parametrize(
    ("declared", "rate"),
    [
        (dividend(date(2025, 6, 17), 10.5), -3.84),  # -383.25%, floored
        (dividend(date(2025, 6, 18), 10), -3.65),
        (dividend(date(2025, 6, 18), 0.02, "USD"), -3.65),
        (dividend(date(2025, 6, 18), 100), -9.99),
        (dividend(date(2025, 6, 19), 10), -0.05),
    ],
)
def test_a_dividend_lowers_the_default_rate_and_the_overnight_corridor_for_two_days(declared, rate):
    results = day(dividends=declared, currencies=DOLLAR)
    assert row(results, "figures", "ALFA")["default_rate"] == ends(results, "ALFA", "repo", 1)[0] == rate


def test_the_dividend_rule_is_explained():
    trace = Trace("ALFA")
    calculate(inputs(dividends=dividend(date(2025, 6, 18), 10)), trace)
    steps = {entry.symbol: entry.value for entry in trace.entries if isinstance(entry, Step)}
    assert [steps[name] for name in ("Div / N", "r_div", "SDH")] == pytest.approx([10, -3.65, -3.65])


@pytest.mark.parametrize(("today", "holds"), [(18, False), (19, True), (20, True), (23, False)])
def test_a_record_date_on_a_weekend_moves_to_friday_with_its_three_overnight_days(today, holds):
    found, overnight = dividend_days(as_days([date(2025, 6, 22)]), date(2025, 6, today), CALENDAR)
    assert (found.tolist(), overnight.tolist()) == ([holds], [3])


def test_a_dividend_with_no_central_rate_takes_the_official_one_or_is_a_failure():
    pounds = dividend(date(2025, 6, 18), 0.02, "GBP")
    assert (
        row(day(dividends=pounds, official_rates={"GBP": 500.0}), "figures", "ALFA")["default_rate"] == -3.65
    )
    assert [code for code, _ in day(dividends=pounds)["failures"]] == ["ALFA"]


def test_a_security_outside_the_t_plus_list_is_fully_covered():
    results = day(securities=inputs()["securities"].assign(t_plus=False))
    assert row(results, "figures", "ALFA")[["margin_rate", "concentration_rate"]].tolist() == [1, 1]
    assert ends(results, "ALFA", "range_1") == (0, 2000)


def test_what_cannot_be_calculated_is_named_and_the_rest_goes_on():
    securities = inputs()["securities"]
    securities.loc["ALFA", ["price", "tenge_price"]] = np.nan
    results = day(securities=securities, curves=(), members={"BASKET": ["ALFA"]})
    assert [code for code, _ in results["failures"]] == ["ALFA", "BASKET", "BOND"]
    assert "ALFA" not in {*results["figures"]["instrument"], *results["bounds"]["instrument"]}
    assert row(results, "figures", "BOND")["margin_rate"] == pytest.approx(0.1)


def test_without_repo_rates_only_the_nearest_corridor_remains():
    results = day(indicative={})
    assert set(results["bounds"]["days"]) == {0}
    assert ends(results, "ALFA", "price") == (950, 1050)
    assert [code for code, _ in results["failures"]] == [""]


def test_the_stored_morning_gives_the_same_bounds_again_and_can_be_widened(plain):
    morning = Morning(**plain["morning"]).only(["ALFA"])
    own = plain["bounds"].query("instrument == 'ALFA'")
    assert all_bounds(morning)["high"].tolist() == own["high"].tolist()
    wider = replace(morning, securities=morning.securities.assign(reach_up=0.075))
    assert ends({"bounds": all_bounds(wider)}, "ALFA", "price") == (950, 1075)


@pytest.mark.parametrize(
    ("subject", "symbol", "value"),
    [
        ("ALFA", "MR", 0.1),
        ("ALFA", "SD_sec", -0.05),
        ("BOND:7", "H", 0.04),
        ("BASKET:7", "L", 0.02),
        ("KZT", "SD", 0.12),
    ],
)
def test_each_subject_is_explained_by_the_code_that_calculates(subject, symbol, value):
    trace = Trace(subject)
    calculate(inputs(currencies=DOLLAR), trace)
    assert [e.value for e in trace.entries if isinstance(e, Step) and e.symbol == symbol] == [
        pytest.approx(value)
    ]


rates, shares = st.floats(-9.99, 3), st.floats(0, 1)


@given(st.floats(0.01, 1e6), shares, shares)
def test_level_2_contains_level_1_and_neither_is_negative(price, margin, concentration):
    first, second = market_ranges(price, margin, concentration)
    assert 0 <= second[0] <= first[0] <= price <= first[1] <= second[1]


@given(st.floats(0.01, 1e6), shares, shares, rates, st.floats(0, 3), st.integers(0, 90), st.booleans())
def test_no_lower_price_bound_is_negative_or_above_the_upper(
    price, reach, limit, rate, width, days, monitoring
):
    band = PriceBand((reach, reach), (limit, limit), monitoring)
    low, high = price_corridor(price, band, (rate, rate + width), days)
    assert 0 <= low <= high


@given(rates, st.floats(0, 3), rates, rates | st.just(np.nan))
def test_the_overnight_clamps_never_turn_a_corridor_over(low, width, cap, floor):
    lower, upper = clamp_overnight((np.float64(low), np.float64(low + width)), cap, floor)
    assert lower <= upper <= cap
