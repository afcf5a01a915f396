"""How each column of a valuation's `prices` is stored in a `SettlementPrice`."""

from decimal import Decimal
from enum import Enum, auto
from math import isfinite
from typing import Any

import pandas as pd

from core.numbers import round_half_up, to_decimal
from valuation.formulas.rounding import PERCENT_PRICE_PLACES


class Unit(Enum):
    PLAIN = auto()
    NUMBER = auto()
    RATE = auto()  # a fraction in a run, and percent in a row
    PRICE = auto()  # in tenge or in percent of face, as the security trades
    MONEY = auto()


UNITS = {
    "price": Unit.PRICE,
    "calculated": Unit.PRICE,
    "overridden": Unit.PLAIN,
    "in_percent": Unit.PLAIN,
    "market": Unit.PLAIN,
    "rule": Unit.PLAIN,
    "group": Unit.PLAIN,
    "tenge_price": Unit.MONEY,
    "places": Unit.PLAIN,
    "face": Unit.NUMBER,
    "accrued": Unit.MONEY,
    "yield_rate": Unit.RATE,
    "duration": Unit.NUMBER,
    "z_spread": Unit.RATE,
    "ratio": Unit.NUMBER,
    "paid": Unit.NUMBER,
}
RATES = [name for name, unit in UNITS.items() if unit is Unit.RATE]


def stored_columns(prices: pd.DataFrame) -> dict[str, list[Any]]:
    """The values of every column but the instrument and its failure. One with no unit is an error."""
    return {name: _stored(prices, name) for name in prices.columns.drop(["instrument", "failure"])}


def exact(value: float, places: int) -> Decimal | None:
    """With `places` places; a price set by the Committee keeps any further digits that it has."""
    if not isfinite(value):
        return None
    rounded, whole = round_half_up(value, places), to_decimal(value)
    return rounded if rounded == whole else whole


def _stored(prices: pd.DataFrame, name: str) -> list[Any]:
    unit = UNITS[name]
    values = (prices[name] * 100 if unit is Unit.RATE else prices[name]).tolist()
    if unit is Unit.PLAIN:
        return values
    if unit in (Unit.NUMBER, Unit.RATE):
        return [value if isfinite(value) else None for value in values]
    places = prices["places"].mask(prices["in_percent"] & (unit is Unit.PRICE), PERCENT_PRICE_PLACES)
    return list(map(exact, values, places.tolist()))
