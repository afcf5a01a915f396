"""Rounding and the passage between floats, which formulas use, and decimals, which people see."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
Ints: TypeAlias = NDArray[np.int64]
Days: TypeAlias = NDArray[np.datetime64]

STEP_TOLERANCE = 1e-9
_WIDE = Context(prec=400)  # holds any float, so rounding never overflows
_NUMBER = re.compile(r"[+-]?(([0-9]{1,3}( [0-9]{3}){1,9}|[0-9]{1,30})(\.[0-9]{0,30})?|\.[0-9]{1,30})")


def steps_up(value: ArrayLike, step: ArrayLike) -> Floats:
    """How many whole steps reach `value`, forgiving float noise of 1e-9 of a step."""
    return np.ceil(np.divide(value, step) - STEP_TOLERANCE) + 0.0  # adding zero turns -0.0 into 0.0


def up(value: ArrayLike, step: ArrayLike) -> Floats:
    """The smallest multiple of `step` not below `value`. RM 2.9."""
    return steps_up(value, step) * np.asarray(step, dtype=float)


def to_decimal(value: float | Decimal | int) -> Decimal:
    """The decimal that a float stands for: 15 significant digits, which drops binary noise."""
    if isinstance(value, Decimal | int):
        return Decimal(value)
    return Decimal(f"{value:.15g}")


def round_half_up(value: float | Decimal | int, places: int) -> Decimal:
    """`value` to `places` decimal places, a half going away from zero."""
    rounded = to_decimal(value).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP, _WIDE)
    return rounded if rounded else abs(rounded)


def percent(fraction: float) -> Decimal:
    """A formula's fraction as people see it: 0.07 gives 7."""
    return Decimal(plain(round_half_up(fraction * 100, 10)))


def plain(value: Decimal) -> str:
    """The one text form of a decimal: no exponent, no trailing zeros, no negative zero."""
    return format(value.normalize(_WIDE), "f") if value else "0"


def parse_decimal(text: str) -> Decimal | None:
    """A typed number, with a decimal point or comma and spaces between the thousands; else None."""
    text = " ".join(text.split()).replace("−", "-").replace(",", ".")
    return Decimal(text.replace(" ", "")) if _NUMBER.fullmatch(text) else None
