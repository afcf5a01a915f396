"""What holdings lose when prices move: on the days that followed, in the worst periods, or as typed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from core.numbers import Days, Floats, Ints


@dataclass(frozen=True)
class Moves:
    """Each instrument's relative move from each day to the end of its market's risk horizon.

    `change` is shaped (periods, instruments), with NaN where an instrument has no history.
    """

    first_days: Days
    last_days: Days
    """When the longest of the horizons ends."""
    change: Floats

    @classmethod
    def of(cls, prices: pd.DataFrame, instruments: pd.DataFrame, horizons: Mapping[str, int]) -> Moves:
        """`prices` has a row for each trading day and a column for each driver.

        `instruments` has the `market`, `driver` and `currency` of `UnitRisks`.
        """
        horizon = instruments["market"].map(horizons).fillna(0).to_numpy(np.int64)
        longest = max(int(horizon.max(initial=0)), 1)
        days, count = prices.index.to_numpy("datetime64[D]"), max(len(prices) - longest, 0)
        value = prices.reindex(columns=instruments["driver"]).to_numpy(float, copy=True)
        foreign = (instruments["currency"] != "").to_numpy()
        value[:, foreign] *= prices.reindex(columns=instruments["currency"][foreign]).to_numpy(float)
        change = np.full((count, len(instruments)), np.nan)
        for length in np.unique(horizon[horizon > 0]).tolist():
            own = horizon == length
            change[:, own] = value[length : length + count, own] / value[:count, own] - 1
        return cls(days[:count], days[longest:], change)

    def after(self, day: date) -> Floats | None:
        """The moves that followed `day`, or None until its horizon has passed."""
        found = np.flatnonzero(self.first_days == np.datetime64(day))
        return self.change[found[0]] if len(found) else None


@dataclass(frozen=True)
class Period:
    """A portfolio's loss over some days, with each holding's own. NaN is a holding with no history."""

    first_day: date
    last_day: date
    losses: Floats

    @property
    def loss(self) -> float:
        return round(float(np.nansum(self.losses)), 2)


def losses(exposure: Floats, change: Floats) -> Floats:
    """loss = -(signed value) * relative move. A gain is negative."""
    return 0.0 - exposure * change


def worst_periods(moves: Moves, instrument: Ints, exposure: Floats, count: int) -> list[Period]:
    """The periods, no two overlapping, in which one portfolio would have lost most. The worst is first."""
    each = losses(exposure, moves.change[:, instrument])
    total = np.where(np.isnan(each).all(axis=1), -np.inf, np.nansum(each, axis=1))
    found: list[Period] = []
    while len(found) < count and total.max(initial=-np.inf) > -np.inf:
        worst = int(total.argmax())
        first, last = moves.first_days[worst], moves.last_days[worst]
        found.append(Period(first.item(), last.item(), each[worst]))
        total[(moves.first_days < last) & (moves.last_days > first)] = -np.inf
    return found


def typed_moves(codes: Sequence[str], drivers: Sequence[str], typed: Mapping[str, float]) -> Floats:
    """Each instrument's own typed move, else its driver's, else that of `*`, else none."""
    rest = typed.get("*", 0.0)
    return np.array(
        [typed.get(code, typed.get(driver, rest)) for code, driver in zip(codes, drivers, strict=True)], float
    )


def excess(loss: Floats | float, total: Floats | float) -> Floats:
    """The loss beyond the collateral."""
    return np.maximum(np.subtract(loss, total), 0).round(2)
