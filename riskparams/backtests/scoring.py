"""A replay's results as people see them: a row for each instrument, and the whole market's. In percent."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from riskparams.backtests.loading import TESTED_DAYS, Part
from riskparams.formulas.backtest import Replayed, Side, replay, score
from riskparams.formulas.coverage import RISE_DAYS, Light

_LIGHTS = [light.value for light in Light]
_RISES = [f"rise_{days}" for days in RISE_DAYS]


def backtest(part: Part) -> tuple[Replayed, pd.DataFrame]:
    """The last `TESTED_DAYS` of a part, day by day, and scored with a row for each instrument and side."""
    replayed = replay(part.history, part.settings).last(TESTED_DAYS)
    sides = score(replayed, part.history, part.settings)
    sides[["coverage", "average_rate", *_RISES]] *= 100
    return replayed, sides


def by_instrument(part: Part, sides: pd.DataFrame) -> pd.DataFrame:
    """Both sides in one row, under the names of `BacktestResult`'s fields."""
    long, short = (sides[sides["side"] == side.value].reset_index(drop=True) for side in Side)
    concern = np.maximum(*(pd.Categorical(each["light"], _LIGHTS).codes for each in (long, short)))
    return long[["instrument", "days", "average_rate", "peak_to_trough", *_RISES]].assign(
        minimum_only=part.minimum_only,
        concern=concern,
        light=np.array(_LIGHTS)[concern],
        coverage=np.minimum(long["coverage"], short["coverage"]),
        **{
            f"{side.value}_{name}": rows[name]
            for side, rows in zip(Side, (long, short), strict=True)
            for name in ("breaches", "coverage", "kupiec", "independence")
        },
    )


def summarise(results: pd.DataFrame) -> dict[str, Any]:
    """Coverage and the average rate over every tested day, means of the procyclicality, and the lights.

    Instruments move together, so there is no statistical test of the pooled figures.
    """
    days = int(results["days"].sum())
    weight = days or np.nan
    figures = {
        **{
            f"{side.value}_coverage": 100 - 100 * results[f"{side.value}_breaches"].sum() / weight
            for side in Side
        },
        "average_rate": (results["average_rate"] * results["days"]).sum() / weight,
        **{name: results[name].mean() for name in ("peak_to_trough", *_RISES)},
    }
    lights = {light: int((results["light"] == light).sum()) for light in _LIGHTS}
    return {"days": days, **lights, **{name: None if pd.isna(x) else float(x) for name, x in figures.items()}}


def as_rows(owner: int, frame: pd.DataFrame) -> Iterator[Sequence[Any]]:
    """The frame's rows for `insert_rows`, each after the id of its owner, with None for NaN."""
    cells = frame.astype(object).where(frame.notna(), None)
    return ((owner, *row) for row in zip(*(cells[name].tolist() for name in cells), strict=True))
