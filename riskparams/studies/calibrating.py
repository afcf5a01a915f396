"""Calibration over a whole market."""

import json
from datetime import date
from typing import Any

import numpy as np

from core.numbers import plain
from riskparams.backtests.loading import Ground
from riskparams.backtests.services import Progress
from riskparams.catalogue import CATALOGUE, Market
from riskparams.formulas.calibration import (
    SEARCHED,
    Grid,
    in_percent,
    later_third,
    outcomes,
    require_both_periods,
    tally,
)
from riskparams.formulas.volatility import LONG_HISTORY_DAYS


def grid_for(market: str) -> Grid:
    """Futures have neither a waiting period nor a floor, so only their weights are searched."""
    if market != Market.DERIVATIVES:
        return Grid()
    fixed = {name: [CATALOGUE[name].to_formula(CATALOGUE[name].default or False)] for name in SEARCHED[2:]}
    return Grid(**fixed)


def search(ground: Ground, later_from: date | None, progress: Progress) -> dict[str, Any]:
    """Every candidate's outcome over the last ten years, with rates and coverage in percent.

    By default the last third of the days with prices is kept back as the later period.
    """
    candidates, count = grid_for(ground.market).candidates(ground.settings), len(ground.instruments)
    tallies, first_day, before = [], ground.as_of, 0
    for part in ground.parts(LONG_HISTORY_DAYS):
        days, size = part.history.panel.days, len(part.instruments)
        first_day, later_from = min(first_day, days[0].item()), later_from or later_third(days)

        def report(done: int, total: int, before: int = before, size: int = size) -> None:
            progress(before * total + done * size, count * total)

        tallies.append(tally(part.history, part.settings, candidates, later_from, report))
        before += size

    confidence = ground.settings.fundamentals.confidence
    found = outcomes(candidates, np.sum(tallies, axis=0), confidence)
    require_both_periods(found, later_from)
    found = in_percent(found)
    found = found.assign(**{name: found[name].map(plain) for name in SEARCHED})
    return {
        "first_day": first_day.isoformat(),
        "later_from": str(later_from),
        "candidates": json.loads(found.to_json(orient="records")),
    }
