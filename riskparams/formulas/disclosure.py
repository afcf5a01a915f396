"""A quarter's figures on the margin model: coverage, the largest rises of margin, and overrides.

They are our own measures and follow no standard. Arrays are (days, instruments), and rates are in percent.
"""

from datetime import date
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from core.editions import RunInputs
from core.explain import SILENT, Trace
from core.numbers import Days, Floats

RISE_DAYS = (1, 20)


class Tested(TypedDict):
    """Totals over a backtest's instruments."""

    first_day: date | None
    instruments: int
    days: int
    long_breaches: int
    short_breaches: int
    confidence: float


class DisclosureInputs(RunInputs):
    first_day: date
    last_day: date
    tested: Tested
    days: Days
    """Trading days, beginning early enough for the longest rise that ends on `first_day`."""
    codes: list[str]
    margin_rates: Floats
    """As published each morning. NaN where nothing was, or where full cover is the rule."""
    volatility: Floats
    overrides: pd.DataFrame
    """size (percent of the calculated value) and days (in force within the period)."""


def calculate(inputs: DisclosureInputs, trace: Trace = SILENT) -> dict[str, Any]:
    """What is disclosed. A figure that the period does not give is None."""
    tested, sizes, days = inputs["tested"], inputs["overrides"]["size"].abs(), inputs["overrides"]["days"]
    breaches = {"long": tested["long_breaches"], "short": tested["short_breaches"]}
    return {
        "first_day": inputs["first_day"],
        "last_day": inputs["last_day"],
        "backtest": {
            **tested,
            **{
                f"{side}_coverage": 100 - 100 * count / tested["days"] if tested["days"] else None
                for side, count in breaches.items()
            },
        },
        "rises": [rise for within in RISE_DAYS if (rise := largest_rise(inputs, within))],
        "overrides": {
            "count": len(days),
            **{
                f"{measure}_{name}": None if pd.isna(value) else float(value)
                for name, values in (("size", sizes), ("days", days))
                for measure, value in (("median", values.median()), ("largest", values.max()))
            },
        },
    }


def largest_rise(inputs: DisclosureInputs, within: int) -> dict[str, Any] | None:
    """The largest rise in points over at most `within` trading days that ends in the period.

    Of equal rises, it is the quickest and then the earliest.
    """
    rates, days, best, found = inputs["margin_rates"], inputs["days"], 0.0, None
    for lag in range(1, min(within + 1, len(days))):
        counts = (days[lag:] >= np.datetime64(inputs["first_day"]))[:, None]
        rises = np.nan_to_num(np.round(rates[lag:] - rates[:-lag], 9)) * counts
        if rises.max(initial=0) > best:
            start, column = np.unravel_index(rises.argmax(), rises.shape)
            best, found = float(rises.max()), ([start, start + lag], column)
    if found is None:
        return None
    lines, column = found
    volatility = [None if np.isnan(each) else each for each in inputs["volatility"][lines, column].tolist()]
    names = ("from_day", "to_day", "rate_before", "rate_after", "volatility_before", "volatility_after")
    values = (*days[lines].tolist(), *rates[lines, column].tolist(), *volatility)
    return {
        "within": within,
        "instrument": inputs["codes"][column],
        "points": best,
        **dict(zip(names, values, strict=True)),
    }
