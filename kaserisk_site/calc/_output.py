"""A calculation's frame as CSV."""

import math
from datetime import datetime, time
from decimal import Decimal
from typing import Any

import pandas as pd

from core import exports

_FEWEST_PLACES, _MOST_PLACES = 6, 10
_FLOAT_DIGITS = 15


def to_csv(frame: pd.DataFrame) -> str:
    """Floats get six to ten decimals; decimals and integers print as they are; a gap prints nothing."""
    rows = zip(*(map(_cell, frame[name].tolist()) for name in frame.columns), strict=True)
    return exports.to_csv(list(frame.columns), rows).decode("utf-8-sig").replace("\r\n", "\n")


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return _decimal(value) if math.isfinite(value) else None
    if pd.isna(value):
        return None
    if isinstance(value, datetime) and value.tzinfo is None and value.time() == time():
        return value.date()
    return value


def _decimal(value: float) -> Decimal:
    places = max(min(_MOST_PLACES, _FLOAT_DIGITS - len(f"{abs(value):.0f}")), _FEWEST_PLACES)
    whole, _, fraction = f"{value:z.{places}f}".partition(".")
    return Decimal(f"{whole}.{fraction.rstrip('0'):0<{_FEWEST_PLACES}}")
