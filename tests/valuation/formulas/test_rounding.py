import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.numbers import round_half_up
from valuation.formulas.rounding import price_places, round_prices


@pytest.mark.parametrize(
    ("lot", "face", "places"),
    [(1, np.nan, 2), (10, np.nan, 3), (11, np.nan, 4), (1, 1000, 3), (1, 1, 6), (1, 1e6, 2), (1000, 100, 5)],
)
def test_places_follow_the_lot_and_the_face(lot, face, places):
    assert price_places(lot, face) == places


def test_a_half_rounds_away_from_zero_despite_float_noise():
    rounded = round_prices([1.005, -2.675, 0.125, np.nan, np.inf], 2)
    np.testing.assert_equal(rounded, [1.01, -2.68, 0.13, np.nan, np.inf])


@given(st.integers(-(10**12), 10**12), st.integers(0, 6), st.sampled_from([1, 2, 3, 10, 1000]))
def test_rounding_arrays_equals_rounding_decimals(units, places, divisor):
    value = units / divisor / 10**places
    assert round_prices(value, places) == float(round_half_up(value, places))
