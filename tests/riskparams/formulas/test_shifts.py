"""Shifts worked by arithmetic. `Shift` is a quarter, and x_pr, x_IR and swapx are 2."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import cache
from math import exp

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from audit.runs.bundles import decode, encode
from core.explain import Listing, ParameterUse, Step, Trace
from riskparams.formulas.futures_day import Contract
from riskparams.formulas.fx.morning import Morning as FxMorning
from riskparams.formulas.shifts.family import Family, calculate, changes
from riskparams.formulas.shifts.futures import moved
from riskparams.formulas.shifts.moves import CORRIDORS, Corridor, Move, Side
from riskparams.formulas.shifts.signals import Band, futures_band, price_band, repo_band, swap_band
from riskparams.formulas.stock.morning import Morning
from tests.riskparams.formulas.stock_inputs import DOLLAR, day

LOW, HIGH = Side
PRICE, OVERNIGHT, WEEK = (
    Corridor("ALFA", kind, "KZT", days) for kind, days in (("price", 0), ("repo", 1), ("repo", 7))
)
SPOT, SWAP = Corridor("EUR", "price", "KZT"), Corridor("EUR", "swap", "KZT", 2)
CROSS, FUTURE = Corridor("EURUSD", "price", "USD"), Corridor("F1", "price", "KZT")


@cache
def stock_morning():
    return Morning(**day(currencies=DOLLAR)["morning"])


def security(code="ALFA", **columns):
    """P 1,000, MR 10%, ConcR 16%, RepoR 11%, H 4% and L 2%. Overnight is clamped to -5% and 12%."""
    morning = stock_morning().only([code])
    return Family(
        "stock", vars(replace(morning, securities=morning.securities.assign(**columns))), {code: 0.25}
    )


def euro(margin_rate=0.04):
    """At 500, with swaps at 10%, H 2% and L 1%. The pair is at 1.25, with a margin of 8% and swaps at 2%."""
    days = np.array([1, 2, 7, 30, 90, 180, 270, 365])
    swap, rise, fall = (np.full(8, rate) for rate in (0.1, 0.02, 0.01))
    own = FxMorning("EUR", "KZT", 500, margin_rate, 0.07, 2, 2, days, swap, 0.1, rise, fall, 0.0025, 2, 8)
    pair = replace(own, code="EURUSD", currency="USD", central=1.25, margin_rate=0.08, swap=swap / 5)
    return Family("fx", [vars(own), vars(pair)], {"EUR": 0.25, "EURUSD": 0.25})


def contract(**values):
    """N 1,000, MR 10%, ConcR 16%, F_R a half and no interest-rate risk: RR is 200, and the corridor ±50."""
    return replace(
        Contract("F1", "ALFA", 1, 73, 2, 0.1, 1020, 1020, 1000, 0.1, 0.16, 0.0, 0.5, False), **values
    )


def futures(**values):
    later = contract(instrument="F2", number=2, price=1040, centre=1040)
    return Family("derivatives", [vars(contract(**values)), vars(later)], {"ALFA": 0.25})


def after(family, corridor, *sides):
    return replace(family, moves=(*family.moves, *(Move(corridor, side) for side in sides)))


def ends(family, corridor, **key):
    return tuple(float(family.bound(corridor._replace(**key), side)) for side in Side)


def touched(before, now):
    rows = changes(before.frames, now.frames)["bounds"]
    return set(rows[["instrument", "kind", "currency", "days"]].itertuples(index=False, name=None))


@pytest.mark.parametrize(("shifts", "high"), [(1, 1075), (2, 1100), (3, 1125)])
def test_every_price_shift_adds_two_shift_of_the_reach_to_the_corridor_and_both_ranges(shifts, high):
    family = after(security(), PRICE, *[HIGH] * shifts)
    assert ends(family, PRICE) == (950, high)
    assert ends(family, PRICE, kind="range_1") == (900, 1100 + 25 * shifts)
    assert ends(family, PRICE, kind="range_2") == (840, 1160 + 25 * shifts)


def test_a_price_shift_moves_every_term_and_dollars_then_divide_by_that_days_settlement_rate():
    family, upper = after(security(), PRICE, HIGH), 1075 * (1 + 0.13 * 2 / 365)
    assert ends(family, PRICE, days=2)[1] == round(upper, 2)
    low, high = ends(family, PRICE, days=2, currency="USD")
    assert high == round(upper / (500 * (1 + 0.08 * 2 / 365)), 4)
    assert low == round(950 * (1 + 0.10 * 2 / 365) / 500, 4)  # as in the morning


def test_a_bonds_shift_grows_its_dirty_price_and_takes_off_the_accrued_interest():
    corridor = PRICE._replace(instrument="BOND")
    family = after(security("BOND"), corridor, LOW)
    assert ends(family, corridor) == (100 * (1 - 0.075) - 1, 100 * 1.05 - 1)
    assert ends(family, corridor, kind="range_1") == (875, 1100)


def test_the_largest_price_move_holds_the_corridor_and_ranges_stop_at_zero():
    family = security().after(Move(PRICE, LOW, 37))
    assert ends(family, PRICE) == (600, 1050)
    assert ends(family, PRICE, kind="range_1") == (0, 1100)
    assert family.is_held(Move(PRICE, LOW))
    assert not family.is_held(Move(PRICE, HIGH))


def test_a_shift_that_a_limit_blocks_does_not_narrow_the_dollar_corridor():
    family = after(security(max_price_rise=0.05), PRICE, HIGH)
    assert ends(family, PRICE, days=2, currency="USD")[1] == 1050 / 500


def test_repo_shifts_are_all_sized_from_the_mornings_width():
    family = after(security(), WEEK, HIGH, HIGH, LOW)  # the width is 3, so H is 5.5 and L is 2.75
    assert ends(family, WEEK) == (11 - 2.75 / 2, 11 + 5.5 / 2)
    assert ends(family, WEEK, kind="interest_1") == (round(82.5 * 7 / 365, 2), round(165 * 7 / 365, 2))
    assert ends(family, WEEK, opens_in=2)[1] == 11 + 5.5 / 2
    (term,) = changes(security().frames, family.frames)["terms"].itertuples()
    assert (term.tenor, term.rise, term.fall) == (7, 0.055, 0.0275)


def test_a_repo_shift_leaves_other_terms_prices_and_foreign_repos_alone():
    family = after(security(), WEEK._replace(days=2), HIGH)
    assert touched(security(), family) == {("ALFA", "repo", "KZT", 2), ("ALFA", "interest_1", "KZT", 2)}


def test_the_overnight_clamps_block_a_shift_whose_step_comes_from_the_unclamped_width():
    family = after(security(), OVERNIGHT, HIGH)
    assert ends(family, OVERNIGHT) == (-5, 12)
    assert family.frames["terms"]["rise"].iloc[0] == 0.04 + 0.25 * 0.03
    assert all(security().is_held(Move(OVERNIGHT, side)) for side in Side)


def test_a_spot_shift_moves_every_date_by_the_tod_width_and_the_ranges_up_to_two_days():
    family = after(euro(), SPOT, LOW, LOW)  # the TOD corridor is 490 to 510, so a step is 5
    assert ends(family, SPOT) == (480, 510)
    assert ends(family, SPOT, kind="range_1") == (470, 520)
    assert ends(family, SPOT, kind="range_2") == (455, 535)
    assert ends(family, SPOT, days=7)[0] == round(490 * (1 + 0.095 * 7 / 365) - 10, 4)
    assert {days for _, kind, _, days in touched(euro(), family) if kind != "price"} == {0, 1, 2}
    assert {code for code, *_ in touched(euro(), family)} == {"EUR"}


def test_a_cross_pair_shifts_by_two_shift_of_its_own_reach():
    assert ends(after(euro(), CROSS, HIGH), CROSS) == (1.2, 1.3 + 1.25 * 2 * 0.25 * 0.08 / 2)


def test_swap_shifts_grow_the_mornings_risk_and_reach_the_pairs_but_not_the_spot_corridors():
    family = after(euro(), SWAP, HIGH, HIGH, LOW)  # H is 2 + 2 * 0.5, and L is 1 + 0.25
    assert ends(family, SWAP) == ends(family, SWAP, opens_in=1) == (10 - 1.25 / 2, 10 + 3 / 2)
    assert ends(family, SWAP, kind="interest_1")[1] == round(500 * 0.13 * 2 / 365, 4)
    assert ends(family, SWAP, kind="interest_2")[1] == round(500 * (0.10 + 0.03 * 2) * 2 / 365, 4)
    assert ends(family, CROSS, kind="swap", days=2)[1] == round(1.25 * (0.02 + 0.015) * 2 / 365, 6)
    assert {row[1::2] for row in touched(euro(), family)} == {
        ("swap", 2),
        ("interest_1", 2),
        ("interest_2", 2),
    }


def test_a_futures_shift_raises_the_margin_moves_the_centre_and_widens_every_contract_both_ways():
    family = after(futures(), FUTURE, HIGH)  # MR is 11.25%, CP is 12.5 higher, and RR 25 wider
    assert ends(family, FUTURE) == (970 - 25, 1070 + 25)
    assert ends(family, FUTURE, instrument="F2") == (990 - 25, 1090 + 25)
    assert ends(family, FUTURE, kind="range_1") == (920, 1145)
    assert ends(family, FUTURE, kind="range_2") == (872.5, 1192.5)
    both = after(family, FUTURE, LOW)
    assert ends(both, FUTURE, kind="range_1") == (895, 1145)
    assert both.frames["figures"][["margin_rate", "min_margin_rate"]].iloc[0].tolist() == [0.125, 0.1]


def test_the_change_in_a_futures_width_carries_the_interest_rate_risk():
    reach = (1120 * exp(0.02) - 920 * exp(-0.02)) / 4
    high = ends(after(futures(rate_risk=0.1), FUTURE, LOW), FUTURE)[1]
    assert high == round(round(1020 + reach, 2) + 25 * exp(-0.02), 2)


@pytest.mark.parametrize(("negative_prices", "low"), [(False, 0.1), (True, -15)])
def test_a_futures_lower_bound_stops_at_one_tick_unless_prices_may_be_negative(negative_prices, low):
    family = after(futures(price=60, centre=60, negative_prices=negative_prices), FUTURE, LOW)
    assert ends(family, FUTURE) == (low, 135)


def test_a_bound_that_is_set_takes_the_part_of_a_step_that_reaches_it_or_its_limit():
    assert security().move_to(PRICE, HIGH, Decimal(1085)).steps == 1.4
    assert security().move_to(PRICE, HIGH, Decimal(2000)).steps == 14  # 1,400 is the largest rise
    assert security().move_to(PRICE, HIGH, Decimal(1000)).steps == 0
    assert futures().move_to(FUTURE, LOW, Decimal(960)).steps == 0.4


def test_bands_follow_each_markets_formula():
    assert price_band(0.1, Decimal(950), Decimal(1050)) == 10
    assert repo_band(0.1, 0.04, 2) == Decimal("0.2")
    assert swap_band(0.1, Decimal(10), Decimal("9.5")) == Decimal("0.05")
    assert futures_band(0.1, contract()) == 5
    assert futures_band(0.1, moved(contract(), 0.25, [Move(FUTURE, LOW)])) == Decimal("5.625")


def test_the_edge_of_a_band_is_near_only_for_futures_and_beyond_the_bound_is_always_near():
    band = Band(LOW, Decimal("0.1"), Decimal("0.2"), timedelta(seconds=60))
    quotes = [Decimal("0.3"), Decimal("0.2999"), Decimal(-1), None]
    assert [band.holds(quote) for quote in quotes] == [False, True, True, False]
    assert replace(band, with_edge=True).holds(Decimal("0.3"))
    noon = datetime(2025, 6, 17, 12, tzinfo=UTC)
    assert [band.signals(noon, noon + timedelta(seconds=gap)) for gap in (59, 60)] == [False, True]


@pytest.mark.parametrize(
    ("make", "corridor", "bound", "parameter"),
    [
        (security, PRICE, 1075, "shift_size"),
        (security, WEEK, 13.375, "shift_size"),
        (euro, SPOT, 515, "shift_size"),
        (euro, SWAP, 11.25, "shift_size"),
        (futures, FUTURE, 1095, "futures_shift_size"),
    ],
)
def test_a_stored_shift_explains_its_steps_and_lists_the_bound(make, corridor, bound, parameter):
    trace = Trace(corridor.instrument)
    calculate(decode(encode(after(make(), corridor, HIGH).to_bundle())), trace)
    assert ParameterUse(parameter) in trace.entries
    assert 1 in [each.value for each in trace.entries if isinstance(each, Step) and each.symbol == "n"]
    assert isinstance(trace.entries[-1], Listing)
    assert bound in [row[-1] for row in trace.entries[-1].rows]


rates = st.floats(0.02, 0.9)
families = st.one_of(
    st.builds(security, reach_up=rates, reach_down=rates, max_price_rise=rates, monitoring=st.booleans()),
    st.builds(euro, rates),
    st.builds(futures, margin_rate=rates, rate_risk=st.floats(0, 0.3), negative_prices=st.booleans()),
)


@settings(max_examples=15)
@given(families, st.data())
def test_a_shift_never_narrows_a_corridor_which_holds_its_centre_but_for_the_overnight_clamps(family, data):
    rows = family.frames["bounds"].reindex(columns=[*Corridor._fields, "low", "centre", "high"]).fillna(0)
    corridors = rows["kind"].isin(CORRIDORS)
    keys = [Corridor(*key) for key in rows[corridors].iloc[:, :5].itertuples(index=False)]
    clamped = (rows["kind"] == "repo") & (rows["days"] == 1) & (rows["currency"] == "KZT")
    moves = st.builds(Move, st.sampled_from(keys), st.sampled_from(Side), st.floats(0, 30))
    for move in data.draw(st.lists(moves, min_size=1, max_size=4)):
        before, family = family.frames["bounds"][corridors], family.after(move)
        now, half_a_place = family.frames["bounds"][corridors], 0.5001 * 10.0 ** -before["places"]
        assert (now["low"] <= before["low"] + half_a_place).all()
        assert (now["high"] >= before["high"] - half_a_place).all()
        assert now["centre"].between(now["low"], now["high"])[~clamped].all()
