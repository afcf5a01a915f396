import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from valuation.formulas.tenors import interpolate


def test_a_rate_is_linear_between_key_tenors_and_flat_outside():
    rates = interpolate([7, 14, 30], [0.10, 0.17, 0.01], [1, 7, 9, 22, 365])
    assert rates == pytest.approx([0.10, 0.10, 0.12, 0.09, 0.01])


def test_of_two_equal_tenors_the_first_with_a_value_counts():
    curves = [[0.1, np.nan], [0.2, 0.2], [0.3, 0.3]]
    assert interpolate([3, 3, 7], curves, 3).tolist() == [0.1, 0.2]


def test_no_tenors_give_no_rate():
    assert np.isnan(interpolate([], [], [1, 2])).all()


@given(arrays(float, (4, 5), elements=st.floats(-1, 1) | st.just(np.nan)))
def test_each_column_equals_numpy_on_its_own_known_tenors(curves):
    tenors, days = np.array([1, 3, 7, 30]), np.arange(40)
    for result, curve in zip(interpolate(tenors, curves, days).T, curves.T, strict=True):
        known = ~np.isnan(curve)
        expected = np.interp(days, tenors[known], curve[known]) if known.any() else np.nan
        np.testing.assert_allclose(result, expected, atol=1e-12)
