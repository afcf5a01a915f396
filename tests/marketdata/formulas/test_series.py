from datetime import date, timedelta

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from marketdata.formulas.calendar import TradingCalendar
from marketdata.formulas.series import build_panel, jumps, other_venues

KZ = TradingCalendar.kazakhstan()
NAN = np.nan


def april(day):
    return date(2024, 4, day)  # the 1st is a Monday


def rows(*lines, extra=()):
    return pd.DataFrame(
        [(code, april(day), *rest) for code, day, *rest in lines],
        columns=["instrument", "date", "price", *extra],
    )


def test_a_day_without_a_row_repeats_the_price_with_no_high_or_volume():
    panel = build_panel(rows(("A", 1, 10, 11, 50), ("A", 3, 12, 13, 24), extra=["high", "turnover"]), KZ)
    assert_array_equal(panel.price[:, 0], [10, 10, 12])
    assert_array_equal(panel.high[:, 0], [11, NAN, 13])
    assert_array_equal(panel.quantity[:, 0], [5, NAN, 2])


def test_a_weekend_row_is_reported_and_left_out():
    panel = build_panel(rows(("A", 5, 10), ("A", 6, 99)), KZ, end=april(8))
    assert_array_equal(panel.price[:, 0], [10, 10])
    assert panel.left_out["date"].dt.date.tolist() == [april(6)]


def test_a_split_adjusts_earlier_prices_and_quantities_only_once_it_has_happened():
    history = rows(("A", 1, 100, 7), ("A", 4, 11, 80), extra=["quantity"])
    splits = pd.DataFrame({"instrument": ["A"], "date": [april(3)], "ratio": [10]})
    panel = build_panel(history, KZ, splits=splits)
    assert_array_equal(panel.price[:, 0], [10, 10, 10, 11])
    assert_array_equal(panel.quantity[:, 0], [70, NAN, NAN, 80])
    assert jumps(panel).empty
    assert_array_equal(build_panel(history, KZ, splits=splits, end=april(2)).price[:, 0], [100, 100])


def test_only_a_move_above_forty_percent_is_flagged():
    flagged = jumps(build_panel(rows(("A", 1, 100), ("A", 2, 140), ("A", 3, 70)), KZ))
    assert flagged[["instrument", "before", "after", "move"]].values.tolist() == [["A", 140, 70, -0.5]]


def test_another_venue_runs_over_its_own_dates():
    history = rows(
        ("A", 1, 1, "KASE"),
        ("A", 9, 4, "LSE"),
        ("A", 6, 3, "LSE"),
        ("A", 1, 2, "LSE"),
        ("B", 2, 5, "AIX"),
        extra=["venue"],
    )
    venues = other_venues(history, length=2)
    assert (venues.instruments, venues.venues) == (("A", "B"), ("LSE", "AIX"))
    assert_array_equal(venues.price, [[3, NAN], [4, 5]])
    assert_array_equal(build_panel(history, KZ, end=april(2)).price, [[1, NAN], [1, NAN]])


def test_no_rows_give_empty_arrays():
    assert build_panel(rows(), KZ).price.shape == (0, 0)
    assert np.isnan(build_panel(rows(), KZ, start=april(1), end=april(2), instruments=["A"]).price).all()
    assert jumps(other_venues(rows(("A", 1, 1)), length=5)).empty


@given(
    st.dictionaries(st.tuples(st.sampled_from("ABC"), st.integers(1, 30)), st.integers(1, 99)),
    st.integers(1, 30),
    st.integers(1, 30),
)
def test_the_panel_agrees_with_a_plain_walk(prices, first, last):
    history = rows(*((code, day, price) for (code, day), price in prices.items()))
    panel = build_panel(history, KZ, start=april(first), end=april(last), instruments="CA")
    for column, code in enumerate("CA"):
        carried, expected = NAN, []
        for day in (april(1) + timedelta(offset) for offset in range(last)):
            if KZ.is_trading(day):
                carried = prices.get((code, day.day), carried)
                expected += [carried] * (day >= april(first))
        assert_array_equal(panel.price[:, column], expected)
