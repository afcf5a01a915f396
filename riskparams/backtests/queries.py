"""Stored backtests, one instrument's backtest day by day, and what another minimum would have done."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from django.db.models import QuerySet

from riskparams.backtests.loading import TESTED_DAYS, YEAR, Ground, Part
from riskparams.backtests.models import Backtest, BacktestResult
from riskparams.backtests.scoring import backtest
from riskparams.formulas.backtest import Replayed, Side, replay


def latest_backtest(market: str) -> Backtest | None:
    return Backtest.objects.filter(market=market).first()


def results(market: str | None = None, codes: Collection[str] | None = None) -> QuerySet[BacktestResult]:
    """Stored results, the most worrying first."""
    rows = BacktestResult.objects.select_related("backtest").order_by("-concern", "coverage", "instrument")
    rows = rows if market is None else rows.filter(backtest__market=market)
    return rows if codes is None else rows.filter(instrument__in=codes)


@dataclass(frozen=True)
class Record:
    """One instrument's backtest: `days` has a row for each day with a rate, in percent."""

    part: Part
    sides: pd.DataFrame
    days: pd.DataFrame


def record_of(market: str, code: str) -> Record | None:
    """Replay one instrument now. None if it has no margin rate in that market.

    One that has been delisted or has left the T+ list since the stored backtest is still shown.
    """
    ground = Ground(market, [code])
    if ground.instruments.empty and (stored := results(market, [code]).first()):
        ground = Ground(market, [code], listed_on=stored.backtest.as_of)
    for part in ground.parts(ground.depth(TESTED_DAYS)):
        replayed, sides = backtest(part)
        days = pd.DataFrame(
            {
                "date": replayed.days,
                "price": part.history.panel.price[-len(replayed.days) :, 0],
                **{name: getattr(replayed, name)[:, 0] * 100 for name in ("minimum", "rate", "move")},
                "side": np.select(
                    [replayed.breaches(side)[:, 0] for side in Side], [side.value for side in Side], ""
                ),
            }
        )
        return Record(part, sides, days.dropna(subset="rate"))
    return None


class Year(NamedTuple):
    """Last year's totals over some instruments; the average rate is in percent."""

    days: int
    long_breaches: int
    short_breaches: int
    average_rate: float


def last_year_with(market: str, *minimums: Mapping[str, float]) -> list[Year]:
    """For each of `minimums` (fractions by code): the last year, had they been in force all along."""
    ground = Ground(market, sorted(minimums[0]))
    totals = np.zeros((len(minimums), 4))
    for part in ground.parts(2 * YEAR):  # the first year only settles the EWMA
        for total, given in zip(totals, minimums, strict=True):
            fixed = np.array([given[code] for code in part.history.panel.instruments])
            total += _totals(replay(part.history, part.settings, fixed).last(YEAR))
    return [
        Year(int(days), int(long), int(short), 100 * rates / max(days, 1))
        for days, long, short, rates in totals
    ]


def _totals(replayed: Replayed) -> list[float]:
    tested = replayed.tested
    return [tested.sum(), *(replayed.breaches(side).sum() for side in Side), replayed.rate[tested].sum()]
