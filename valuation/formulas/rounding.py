"""How many places a price or a risk range has, by lot and face value. RM 14.5-6, 21.6, 28.6."""

import numpy as np
from numpy.typing import ArrayLike

from core.numbers import Floats, Ints, round_half_up

PERCENT_PRICE_PLACES = 4
_NEAR_A_HALF = 1e-14  # of the scaled value: what 15 significant digits cannot tell from a half


def price_places(lot: ArrayLike, face: ArrayLike = np.nan) -> Ints:
    """ceil(log10(lot)) + 2, or for a bond or repo basket the larger of that and 6 - ceil(log10(face)).

    `face` is NaN for whatever is neither.
    """
    by_lot = np.ceil(np.log10(np.asarray(lot, dtype=float))) + 2
    by_face = 6 - np.ceil(np.log10(np.asarray(face, dtype=float)))
    return np.fmax(by_lot, by_face).astype(np.int64)


def round_prices(values: ArrayLike, places: ArrayLike) -> Floats:
    """`round_half_up` over arrays, which broadcast; NaN stays NaN.

    Floats do the work, except next to a half, where exact decimals decide.
    """
    numbers, digits = np.broadcast_arrays(np.asarray(values, dtype=float), np.asarray(places))
    scale = 10.0**digits
    scaled = np.abs(numbers) * scale
    rounded = np.array(np.copysign(np.floor(scaled + 0.5), numbers) / scale + 0.0)
    doubtful = np.abs(np.modf(scaled)[0] - 0.5) <= _NEAR_A_HALF * scaled
    for index in np.flatnonzero(doubtful & np.isfinite(numbers)):
        rounded.flat[index] = float(round_half_up(float(numbers.flat[index]), int(digits.flat[index])))
    return rounded
