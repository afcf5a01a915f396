import math
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from valuation.formulas.curve_fit import fit_curves
from valuation.formulas.curves import Curve, CurveBook

TERMS = np.array([1 / 12, 2 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30])
CURVE = Curve("KZT", date(2024, 3, 1), 0.12, 0.03, -0.02, 2.0)


def dense_search_rmse(terms, yields, steps):
    """The plain twin: ordinary least squares at every tau of a fine grid, for days with the same tenors."""
    least = np.full(len(yields), np.inf)
    for tau in np.geomspace(0.05, 30, steps):
        slope = tau / terms * (1 - np.exp(-terms / tau))
        design = np.column_stack([np.ones(len(terms)), slope, slope - np.exp(-terms / tau)])
        errors = yields @ (design @ np.linalg.pinv(design) - np.eye(len(terms)))
        least = np.minimum(least, np.einsum("ij,ij->i", errors, errors))
    return np.sqrt(least / len(terms))


def test_the_curve_is_as_worked_by_hand_and_starts_at_level_plus_slope():
    assert CURVE([4, 0]) == pytest.approx(
        [0.12 + 0.01 * 0.5 * (1 - math.exp(-2)) + 0.02 * math.exp(-2), 0.15]
    )


def test_a_curve_stays_in_force_until_the_next_of_its_currency():
    flat = Curve("KZT", date(2024, 3, 5), 0.1, 0, 0, 1)
    book = CurveBook.from_bundle(CurveBook.of([flat, CURVE]).to_bundle())
    assert book.in_force("KZT", date(2024, 3, 4)) == CURVE
    assert book.in_force("KZT", date(2024, 2, 29)) is None
    days = ["2024-02-29", "2024-03-04", "2024-03-05", "2024-03-05"]
    found = book.rates(["KZT", "KZT", "KZT", "USD"], days, 0)
    assert found == pytest.approx([np.nan, 0.15, 0.1, np.nan], nan_ok=True)


@given(st.floats(0, 0.2), st.floats(-0.1, 0.1), st.floats(-0.1, 0.1), st.floats(0.05, 30))
def test_yields_that_lie_on_a_curve_are_fitted_within_a_tenth_of_a_basis_point(beta0, beta1, beta2, tau):
    yields = Curve("KZT", date.min, beta0, beta1, beta2, tau)(TERMS)
    assert fit_curves(TERMS, yields[None]).rmse[0] < 1e-5


def test_a_day_with_three_points_has_no_fit_and_spoils_no_other():
    yields = np.tile(CURVE(TERMS), (3, 1))
    yields[0, 3:], yields[1, ::2] = np.nan, np.nan
    fits = fit_curves(TERMS, yields)
    assert fits.points.tolist() == [3, 6, 12]
    assert np.isnan(fits.parameters[0]).all()
    assert fits.parameters[1:] == pytest.approx(np.tile([0.12, 0.03, -0.02, 2.0], (2, 1)), rel=1e-4)


def test_long_tenors_alone_still_give_finite_parameters():
    fits = fit_curves(np.array([5.0, 7, 10, 30]), np.array([[0.15, 0.12, 0.121, 0.119]]))
    assert np.isfinite(fits.parameters).all()
    assert fits.rmse[0] < 0.005


def test_no_treasury_day_is_fitted_worse_than_by_a_dense_search(real_data):
    yields = pd.read_csv(real_data / "treasury_1990_2022.csv", index_col=0).to_numpy() / 100
    fits, present = fit_curves(TERMS, yields), ~np.isnan(yields)
    assert (np.isfinite(fits.rmse) == (present.sum(axis=1) >= 4)).all()
    for tenors in np.unique(present[fits.points >= 4], axis=0):
        days = (present == tenors).all(axis=1)
        dense = dense_search_rmse(TERMS[tenors], yields[np.ix_(days, tenors)], steps=1500)
        assert (fits.rmse[days] - dense).max() < 0.1e-4
