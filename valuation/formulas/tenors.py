"""Rates between key tenors: linear in days between them, flat outside them. RM 15.7-8."""

import numpy as np
from numpy.typing import ArrayLike

from core.numbers import Floats

DAYS_IN_YEAR = 365


def interpolate(tenors: ArrayLike, values: ArrayLike, days: ArrayLike) -> Floats:
    """The curve `values` at `days`. RM 15.7-8.

    `values` has the key `tenors`, in days, on its first axis and any others after it: (tenors,) or
    (tenors, instruments). The result has the shape of `days` followed by those other axes.

    NaN is a missing tenor, bridged by its neighbours in the same column; an empty column stays NaN.
    Tenors may come in any order, and of two equal tenors the first with a value counts.
    """
    keys, curves, wanted = (np.asarray(array, dtype=float) for array in (tenors, values, days))
    shape = wanted.shape + curves.shape[1:]
    if not curves.size:
        return np.full(shape, np.nan)
    order = np.argsort(keys, kind="stable")
    keys, curves = keys[order], curves[order].reshape(len(keys), -1)
    result = np.full((wanted.size, curves.shape[1]), np.nan)
    known = ~np.isnan(curves)
    while (unfilled := known.any(axis=0)).any():  # a pass for each pattern of gaps, usually one
        pattern = known[:, unfilled.argmax()]
        columns = (known == pattern[:, None]).all(axis=0)
        knots, first = np.unique(keys[pattern], return_index=True)
        result[:, columns] = _between(knots, curves[pattern][first][:, columns], wanted.ravel())
        known[:, columns] = False
    return result.reshape(shape)


def _between(knots: Floats, curves: Floats, days: Floats) -> Floats:
    """`curves`, which have no gaps, at `days`; exact at the knots."""
    position = np.interp(days, knots, np.arange(len(knots)))
    below = np.nan_to_num(position).astype(int)
    above = np.minimum(below + 1, len(knots) - 1)
    return curves[below] + (position - below)[:, None] * (curves[above] - curves[below])
