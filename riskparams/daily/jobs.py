"""The end-of-day job, and its schedule."""

from datetime import date, datetime

from audit.jobs.services import JobContext, enqueue, job_kind, scheduled
from core.access import SYSTEM
from core.i18n import msg
from marketdata.instruments.models import Instrument
from riskparams.daily.models import Cause
from riskparams.daily.schedule import due_days
from riskparams.daily.services import JOB
from riskparams.daily.workflow import run_days_in_order


@job_kind(JOB, msg("End-of-day run"))
def end_of_day(job: JobContext, days: list[str], cause: str, reason: str = "") -> str:
    return run_days_in_order(job, list(map(date.fromisoformat, days)), cause, reason).get_absolute_url()


@scheduled
def run_when_due(now: datetime) -> None:
    """Run a trading day once its expected files have come, or else at `END_OF_DAY_AT`."""
    if Instrument.objects.exists() and (due := due_days(now)):
        enqueue(SYSTEM, JOB, {"days": due.days, "cause": Cause.SCHEDULE}, key=due.key, once=True)
