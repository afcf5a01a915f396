from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.explain import Step, Trace
from riskparams.formulas.collateral.estimate import Book, estimate
from riskparams.formulas.collateral.losses import Moves, typed_moves, worst_periods
from riskparams.formulas.collateral.units import MarketSheets, Sheets, at_rates, unit_risks

DAY = date(2025, 6, 17)
CODES = ["ALFA", "BETA", "ALFA-8", "ALFA-9"]


def sheets(prices, terms, rate):
    figures = pd.DataFrame(
        {"instrument": list(prices), "price": prices.values(), "risk_price": prices.values()}
    )
    bounds = [
        (code, kind, 0, price * (1 - width), price * (1 + width))
        for code, price in prices.items()
        for kind, width in (("range_1", 0.1), ("range_2", 0.25))
    ]
    return Sheets.of(
        figures.assign(margin_rate=10, currency="KZT", unit="money"),
        pd.DataFrame(bounds, columns=["instrument", "kind", "days", "low", "high"]),
        pd.DataFrame(
            [(code, days, days, 2 * rate * size, rate * size) for code, days, size in terms],
            columns=["instrument", "tenor", "days", "rise", "fall"],
        ),
    )


def risks(rate=2.0):
    """Ranges of 10 and 25 percent, and limits of 100. ALFA's `L` is 2 percent at one day and 6 at eleven."""
    contracts = pd.DataFrame({"underlying": "ALFA", "tick": 0.5, "tick_value": 5.0, "lot": 10}, CODES[2:])
    futures = sheets({"ALFA-8": 1000, "ALFA-9": 1000}, [("ALFA-8", 73, 1), ("ALFA-9", 146, 1)], rate)
    markets = [
        MarketSheets(
            "stock", DAY, sheets({"ALFA": 1000, "BETA": 50}, [("ALFA", 1, 1), ("ALFA", 11, 3)], rate)
        ),
        MarketSheets("derivatives", DAY, futures, contracts),
    ]
    return unit_risks(markets, CODES).with_columns(limit=np.full(4, 100.0))


RISKS, HIGHER_INTEREST = risks(), risks(2.5)


def book(rows):
    """Rows of a participant, a place in `CODES`, a quantity and days to settlement."""
    who, what, quantity, days = map(np.array, zip(*rows, strict=True))
    return Book(["A", "B"], CODES, who, what, quantity.astype(float), np.datetime64(DAY) + days)


def test_a_rate_between_key_days_is_interpolated_and_beyond_them_is_flat():
    found = estimate(book([(0, 0, 73, 6), (1, 0, -73, 100)]), RISKS)
    assert found["interest_risk"].tolist() == [
        pytest.approx(73 * 1000 * 0.04 * 6 / 365),
        pytest.approx(73 * 1000 * 0.12 * 100 / 365),
    ]


def test_opposite_positions_on_two_days_have_no_market_risk_but_both_have_interest_risk():
    (row,) = estimate(book([(0, 0, 365, 1), (0, 0, -365, 11)]), RISKS).itertuples()
    assert (row.market_risk, row.interest_risk) == (0, 1000 * 0.02 * 1 + 1000 * 0.12 * 11)


def test_participants_are_not_netted_and_do_not_share_a_limit():
    found = estimate(book([(0, 2, 8, 0), (1, 2, -8, 0), (0, 0, 100, 0)]), RISKS)
    assert found["market_risk"].tolist() == [100 * 100, 8 * 100 * 10, 8 * 100 * 10]


def test_a_later_settlement_without_a_rate_is_named():
    assert estimate(book([(0, 1, 10, 2), (1, 1, 10, 0)]), RISKS)["gap"].tolist() == ["interest", np.nan]


def test_the_steps_lead_to_the_total():
    trace = Trace("ALFA")
    estimate(book([(0, 1, 5, 0), (0, 0, -150, 0)]), RISKS, trace)
    steps = {step.symbol or str(step.label): step.value for step in trace.entries if isinstance(step, Step)}
    assert {
        name: steps[name] for name in ("Q", "d1", "d2", "L", "A", "Estimated collateral")
    } == pytest.approx(
        {"Q": -150, "d1": 100, "d2": 250, "L": 100, "A": 50, "Estimated collateral": 100 * 100 + 50 * 250}
    )


ROWS = st.lists(
    st.tuples(st.integers(0, 1), st.integers(0, 3), st.integers(-300, 300), st.integers(-1, 20)),
    min_size=1,
    max_size=12,
)


@given(ROWS, st.integers(-(10**5), 10**5).map(lambda hundredths: hundredths / 100))
def test_dividing_positions_between_rows_changes_nothing(rows, part):
    divided = [(who, what, each, days) for who, what, whole, days in rows for each in (whole - part, part)]
    pd.testing.assert_frame_equal(estimate(book(divided[::-1]), RISKS), estimate(book(rows), RISKS))


@given(ROWS, st.floats(0, 1), st.floats(0, 1), st.floats(0, 0.5), st.floats(0, 0.5))
def test_a_higher_rate_or_a_lower_limit_never_lowers_any_total(rows, margin, concentration, more, wider):
    def totals(units, first, second):
        rates = (np.full(4, each) for each in (first, second))
        return estimate(book(rows), at_rates(units, *rates))["total"]

    least = totals(RISKS, margin, concentration)
    assert (totals(RISKS, margin + more, concentration + wider) >= least).all()
    assert (totals(HIGHER_INTEREST, margin, concentration) >= least).all()
    assert (totals(RISKS.with_columns(limit=np.full(4, 60.0)), margin, concentration) >= least).all()


def moves(**prices):
    days = pd.to_datetime([DAY + timedelta(at) for at in range(6)])
    instruments = pd.DataFrame(
        {"market": ["stock", "stock", "fx"], "driver": ["ALFA", "BOND", "USD"], "currency": ["", "USD", ""]}
    )
    return Moves.of(pd.DataFrame(prices, days), instruments, {"stock": 2, "fx": 1})


def test_each_market_has_its_own_horizon_and_a_foreign_bond_moves_with_its_currency():
    found = moves(
        ALFA=[100, 100, 90, 90, 90, 90], BOND=[100, 100, 95, 95, 95, 95], USD=[500, 510] + [600] * 4
    )
    assert found.after(DAY) == pytest.approx([-0.1, 0.95 * 1.2 - 1, 0.02])
    assert found.after(DAY + timedelta(4)) is None


def test_the_worst_periods_move_all_instruments_together_and_do_not_overlap():
    found = moves(ALFA=[100, 100, 80, 70, 72, 72], USD=[500, 550, 550, 550, 550, 550])
    # Alone, ALFA does worst from the second day. With the short dollars, the first is worse.
    first, second = worst_periods(found, np.arange(3), np.array([1000.0, 1000.0, -2000.0]), 5)
    assert (first.first_day, first.last_day, first.loss) == (DAY, DAY + timedelta(2), 200 + 200)
    assert np.isnan(first.losses).tolist() == [False, True, False]
    assert (second.first_day, second.loss) == (DAY + timedelta(2), 100)


def test_a_typed_move_is_the_instruments_own_else_its_underlyings_else_everyones():
    typed = {"ALFA": -0.2, "ALFA-9": 0.1, "*": -0.05}
    assert typed_moves(CODES, ["ALFA", "BETA", "ALFA", "ALFA"], typed).tolist() == [-0.2, -0.05, -0.2, 0.1]
