from datetime import datetime

from audit.jobs.services import JobContext, enqueue, job_kind, scheduled
from core.access import SYSTEM, Permission
from core.i18n import msg
from riskparams.backtests.services import JOB, refresh_backtest
from riskparams.reviews.history import active_markets

REFRESH_HOUR = 6  # after the night's corrections, and before a scheduled review is drafted


@job_kind(JOB, msg("Backtest"), Permission.EXPLORE)
def backtest(job: JobContext, market: str) -> str:
    job.progress(0, 1, msg("Replaying the margin rule."))
    return refresh_backtest(job.actor, market, job.progress).get_absolute_url()


@scheduled
def refresh_daily(now: datetime) -> None:
    for market in active_markets(now.date()) if now.hour >= REFRESH_HOUR else ():
        enqueue(SYSTEM, JOB, {"market": market}, key=f"{market} {now.date()}", once=True)
