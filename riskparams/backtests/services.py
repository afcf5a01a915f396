from collections.abc import Callable
from datetime import date

import pandas as pd

from audit.jobs.models import Job
from audit.jobs.services import enqueue
from audit.trail.services import action
from core import clock
from core.access import Actor, Permission
from core.bulk import insert_rows
from riskparams.backtests.loading import TESTED_DAYS, Ground
from riskparams.backtests.models import Backtest, BacktestResult
from riskparams.backtests.scoring import as_rows, backtest, by_instrument, summarise
from riskparams.catalogue import Market
from riskparams.reviews.history import active_markets

JOB = "backtest"
Progress = Callable[[int, int], None]


@action(Permission.EXPLORE)
def start_backtest(actor: Actor, market: str) -> Job:
    return enqueue(actor, JOB, {"market": Market(market)}, key=Market(market))


def bring_up_to_date(actor: Actor, market: str, day: date) -> None:
    """Queue a backtest unless the stored one reaches `day`, or the market has nothing to test."""
    fresh = Backtest.objects.filter(market=market, as_of__gte=day).exists()
    if not fresh and market in active_markets(clock.today()):
        start_backtest(actor, market)


def refresh_backtest(actor: Actor, market: str, progress: Progress = lambda done, total: None) -> Backtest:
    """Replay the market and put the results in place of its last ones. Call it outside any transaction."""
    ground = Ground(market)
    ground.require_instruments()
    frames, first_day = [], ground.as_of
    for part in ground.parts(ground.depth(TESTED_DAYS)):
        replayed, sides = backtest(part)
        frames.append(by_instrument(part, sides))
        first_day = min([first_day, *replayed.days[replayed.tested.any(axis=1)][:1].tolist()])
        progress(sum(map(len, frames)), len(ground.instruments))
    results, fundamentals = pd.concat(frames), ground.settings.fundamentals
    header = Backtest(
        market=ground.market.value,
        first_day=first_day,
        as_of=ground.as_of,
        confidence=fundamentals.confidence * 100,
        risk_horizon=fundamentals.risk_horizon,
        summary=summarise(results),
        created_at=clock.now(),
    )
    return _replace(actor, header, results)


@action(Permission.EXPLORE)
def _replace(actor: Actor, header: Backtest, results: pd.DataFrame) -> Backtest:
    Backtest.objects.filter(market=header.market).delete()
    header.save()
    insert_rows(BacktestResult, ("backtest", *results.columns), as_rows(header.pk, results))
    return header
