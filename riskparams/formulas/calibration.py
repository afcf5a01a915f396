"""The search for the cheapest parameters that reach the confidence level.

Candidates are compared on the earlier days only. The later days, which play no part in the choice, show
whether it holds up.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import product

import numpy as np
import pandas as pd

from core.errors import InvalidInput
from core.i18n import msg
from core.numbers import Days, Floats, Ints, percent, to_decimal
from riskparams.formulas.backtest import History, Replayed, Settings, Side, quarterly_minimums, replay
from riskparams.formulas.limits import min_margin_rate

SEARCHED = ("weight_up", "weight_down", "no_decrease_days", "margin_floor")
PERIODS = ("earlier", "later")
_CELLS = 2_000_000  # of one replay: a small market's candidates share it, side by side


@dataclass(frozen=True)
class Grid:
    """The values to try, in formula units."""

    weight_up: Sequence[float] = (0.03, 0.06, 0.10, 0.20)
    weight_down: Sequence[float] = (0.01, 0.03, 0.06, 0.10)
    no_decrease_days: Sequence[float] = (1, 5, 10, 20)
    margin_floor: Sequence[float] = (0.0, 0.05, 0.08, 0.12)

    def candidates(self, settings: Settings) -> pd.DataFrame:
        """Today's values in row 0, then every other combination with `weight_down <= weight_up`."""
        today = tuple(settings.market[name] for name in SEARCHED)
        every = product(*(getattr(self, name) for name in SEARCHED))
        rows = [today, *(each for each in every if each[1] <= each[0] and each != today)]
        return pd.DataFrame(rows, columns=list(SEARCHED), dtype=float)


def later_third(days: Days) -> date:
    """The first day of the last third of `days`."""
    return days[len(days) * 2 // 3].item() if len(days) else date.max


def tally(
    history: History,
    settings: Settings,
    candidates: pd.DataFrame,
    later_from: date,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Floats:
    """Tested days, long breaches, short breaches and the sum of rates: (candidates, periods, 4).

    Tallies of different instruments add up.
    """
    totals = np.zeros((len(candidates), len(PERIODS), 4))
    split, width = (
        int(np.searchsorted(history.panel.days, np.datetime64(later_from))),
        history.panel.price.size,
    )
    horizon, done = settings.fundamentals.risk_horizon, 0
    periods = slice(max(split - horizon, 0)), slice(split, None)  # no earlier move ends on a later day
    for (up, down), sharing in candidates.groupby(["weight_up", "weight_down"], sort=False):
        weighted = settings.changed(weight_up=up, weight_down=down)
        unfloored = quarterly_minimums(history, weighted.changed(margin_floor=0.0))
        batch = max(_CELLS // max(width, 1), 1)
        for first in range(0, len(sharing), batch):
            some = sharing.iloc[first : first + batch]
            replayed = _side_by_side(history, weighted, some, unfloored)
            tested = replayed.tested
            counted = tested, *map(replayed.breaches, Side), np.where(tested, replayed.rate, 0)
            for period, rows in enumerate(periods):
                sums = [each[rows].sum(axis=0).reshape(len(some), -1).sum(axis=1) for each in counted]
                totals[some.index, period] = np.transpose(sums)
            done += len(some)
            progress(done, len(candidates))
    return totals


def outcomes(candidates: pd.DataFrame, totals: Floats, confidence: float) -> pd.DataFrame:
    """Each candidate's coverage by side and average rate in both periods, and which one is `suggested`.

    That is the one with the lowest earlier average among those whose earlier coverage reaches `confidence`
    on both sides. Of equals the first is taken, so today's values are never changed for nothing.
    """
    result = candidates.copy()
    for period, name in enumerate(PERIODS):
        days, long, short, rates = totals[:, period].T
        count = np.where(days > 0, days, np.nan)
        result[f"{name}_days"] = days.astype(np.int64)
        result[f"{name}_long"], result[f"{name}_short"] = 1 - long / count, 1 - short / count
        result[f"{name}_rate"] = rates / count
    result["reaches"] = (result[["earlier_long", "earlier_short"]] >= confidence - 1e-12).all(axis=1)
    costs = result.loc[result["reaches"], "earlier_rate"].round(12)
    result["suggested"] = result.index == (costs.idxmin() if len(costs) else -1)
    return result


def require_both_periods(found: pd.DataFrame, later_from: date | None) -> None:
    """Refuse outcomes that have nothing to choose on, or nothing to check the choice on."""
    if not (found["earlier_days"].all() and found["later_days"].all()):
        raise InvalidInput(
            msg(
                "Calibration needs days to test both before and after %(day)s. Choose another day, "
                "or import a longer history.",
                day=later_from,
            )
        )


def in_percent(found: pd.DataFrame) -> pd.DataFrame:
    """Outcomes in people's units, with the parameters as the decimals that a person would type."""
    rates = found.filter(regex="_(long|short|rate)$") * 100
    typed = {name: found[name].map(percent if name == "margin_floor" else to_decimal) for name in SEARCHED}
    return found.assign(**typed, **{name: rates[name] for name in rates.columns})


def _side_by_side(
    history: History, settings: Settings, candidates: pd.DataFrame, unfloored: Floats
) -> Replayed:
    """One replay with a copy of every instrument for each candidate."""
    count = len(history.panel.instruments)
    column: Ints = np.tile(np.arange(count), len(candidates))
    repeated = {name: np.repeat(candidates[name].to_numpy(), count) for name in SEARCHED[2:]}
    own = {name: values[column] for name, values in settings.own.items()}
    wide = replace(settings.changed(**repeated), own=own)
    floor = min_margin_rate(np.zeros(len(column)), settings.fundamentals, wide.read("margin_floor")).rate
    own_columns = {
        name: getattr(history.panel, name)[..., column] for name in ("price", "traded", "carried_from")
    }
    dates = np.broadcast_to(history.panel.days[:, None], own_columns["price"].shape)
    panel = replace(history.panel, dates=dates, **own_columns)
    bonds = history.bonds and history.bonds.columns(column)
    return replay(replace(history, panel=panel, bonds=bonds), wide, np.maximum(unfloored[:, column], floor))
