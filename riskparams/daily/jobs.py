"""The end-of-day job, and its schedule."""

from datetime import date, datetime

from audit.jobs.services import JobContext, enqueue, job_kind, scheduled
from core.access import SYSTEM
from core.i18n import msg
from marketdata.calendar.queries import trading_calendar
from marketdata.instruments.models import Instrument
from riskparams.daily.declaring import STEPS, Step
from riskparams.daily.history import all_versions, standing
from riskparams.daily.models import Cause, EndOfDay
from riskparams.daily.schedule import due_days
from riskparams.daily.services import JOB
from riskparams.daily.workflow import run_day


@job_kind(JOB, msg("End-of-day run"))
def end_of_day(job: JobContext, days: list[str], cause: str) -> str:
    """Run the days in order. Taken up again after a crash, it goes on from the day that it had reached."""
    if cause == Cause.DECISION:  # days run since the decision started from the state that it changes
        later = EndOfDay.objects.filter(date__gt=days[-1]).values_list("date", flat=True)
        days = [*days, *sorted({day.isoformat() for day in later})]
    calendar, total = trading_calendar(), len(days) * len(STEPS)
    own = all_versions().filter(job=job.pk, finished_at__isnull=False)
    done = set(own.values_list("date", flat=True))
    for position, day in enumerate(map(date.fromisoformat, days)):
        if day in done:
            continue

        def announce(number: int, step: Step, day: date = day, before: int = position * len(STEPS)) -> None:
            job.progress(before + number, total, msg("%(day)s: %(step)s", day=day, step=step.label))

        version = run_day(job, day, calendar, cause, announce)
        state = standing(version).label
        job.log(
            msg("%(day)s, version %(version)s: %(state)s.", day=day, version=version.version, state=state)
        )
    return own[0].get_absolute_url()


@scheduled
def run_when_due(now: datetime) -> None:
    """Run a trading day once its expected files have come, or else at `END_OF_DAY_AT`."""
    if Instrument.objects.exists() and (due := due_days(now)):
        enqueue(SYSTEM, JOB, {"days": due.days, "cause": Cause.SCHEDULE}, key=due.key, once=True)
