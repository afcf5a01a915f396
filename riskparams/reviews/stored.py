"""The inputs of the review's sections on prices and on rates, in the form that a run stores."""

from typing import NotRequired, TypedDict

import numpy as np
import pandas as pd

from core.editions import RunInputs
from core.numbers import Bools, Days, Floats
from marketdata.formulas.series import Series


class StoredSeries(TypedDict):
    """A `Series` as plain lists and arrays. Dates that every column shares are kept once."""

    instruments: list[str]
    venues: list[str]
    dates: Days
    price: Floats
    high: Floats
    low: Floats
    quantity: Floats
    traded: Bools


class PriceInputs(RunInputs):
    instruments: pd.DataFrame
    """instrument, kind, issuer, the `fixed_rate` that replaces an estimate (or NaN), and `has_limit`.

    Three days are NaT unless they need a remark: `stale_since`, `restarted_on` and `first_priced`.
    """
    traded_days_only: bool
    """Whether the mean quantity leaves out the days without trading."""
    exchange: StoredSeries
    others: StoredSeries
    margin_floor: NotRequired[dict[str, float]]


class RateInputs(RunInputs):
    days: Days
    columns: list[tuple[str, int]]
    """An instrument's code, empty for the whole market, and a key tenor in days."""
    subjects: list[str]
    rates: Floats
    """(days, columns) in fractions, NaN on a day without one."""


def pack(series: Series) -> StoredSeries:
    """The form in which a run stores a series."""
    shared = (series.dates == series.dates[:, :1]).all()
    return {
        "instruments": list(series.instruments),
        "venues": list(series.venues),
        "dates": series.dates[:, :1] if shared else series.dates,
        "price": series.price,
        "high": series.high,
        "low": series.low,
        "quantity": series.quantity,
        "traded": series.traded,
    }


def unpack(stored: StoredSeries) -> Series:
    """The series that `pack` was given."""
    dates = np.broadcast_to(stored["dates"], stored["price"].shape)
    arrays = stored["price"], stored["high"], stored["low"], stored["quantity"], stored["traded"]
    return Series(tuple(stored["instruments"]), tuple(stored["venues"]), dates, *arrays)
