"""Suggested minimums, against arithmetic worked here."""

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from riskparams.formulas.bond_minimums import calculate

FUNDAMENTALS = {
    "confidence": 0.99,
    "history_days": 30,
    "risk_horizon": 2,
    "liquidation_horizon": 5,
    "concentration_factor": 1,
    "weight_up": 0.2,
    "weight_down": 0.05,
    "min_traded_days": 20,
    "stress_weight": 0,
    "long_floor": False,
}
NONE = np.nan


def suggested(*bonds, fresh=True):
    """The tenge curve moves by 0.1 and 0.5 points a day at its two tenors. The dollar has no curve."""
    rates = 0.14 + np.outer(np.arange(32) % 2, [0.001, 0.005])
    frame = pd.DataFrame(bonds, columns=["instrument", "group", "currency", "duration", "floor", "minimum"])
    curves = {"KZT": {"rates": rates, "fresh": np.full(32, fresh)}}
    found = calculate({"fundamentals": FUNDAMENTALS, "bonds": frame, "curves": curves, "tenors": [1, 5]})
    return {row.instrument: (row.method, round(row.rate * 100)) for row in found["minimums"].itertuples()}


def test_the_larger_of_the_two_methods_is_suggested():
    assert suggested(
        ("PEER", "A", "KZT", 2, 0, 0.06),
        ("SHORT", "A", "KZT", 1, 0, NONE),  # never below its peer
        ("LONG", "A", "KZT", 5, 0, NONE),  # 6% * 5 / 2
        ("CALM", "B", "KZT", 4, 0, 0.01),
        ("BY_CURVE", "B", "KZT", 4, 0, NONE),  # 2.326 * 4 * 0.5% = 4.65%
        ("FLOORED", "", "KZT", 1, 0.08, NONE),
        ("CAPPED", "A", "KZT", 40, 0, NONE),
        ("NO_CURVE", "C", "USD", 3, 0.08, NONE),
    ) == {
        "SHORT": ("group", 6),
        "LONG": ("group", 15),
        "BY_CURVE": ("duration", 5),
        "FLOORED": ("duration", 8),
        "CAPPED": ("group", 100),
    }


def test_a_curve_that_is_only_carried_forward_suggests_nothing():
    assert suggested(("THIN", "", "KZT", 3, 0, NONE), fresh=False) == {}


@given(st.lists(st.floats(0, 30), min_size=2, max_size=2), st.integers(1, 60))
def test_a_longer_bond_never_gets_less(durations, peer):
    short, long = sorted(durations)
    found = suggested(
        ("PEER", "A", "KZT", 3, 0, peer / 100),
        ("S", "A", "KZT", short, 0, NONE),
        ("L", "A", "KZT", long, 0, NONE),
    )
    assert peer <= found["S"][1] <= found["L"][1] <= 100
