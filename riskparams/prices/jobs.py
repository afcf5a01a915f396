"""The valuation as a job of its own: the end-of-day steps up to the settlement prices."""

from datetime import date

from django.urls import reverse

from audit.jobs.services import JobContext, job_kind
from audit.runs.models import Run
from audit.runs.services import publish
from core import clock
from core.errors import KaseriskError, Refused
from core.i18n import msg
from marketdata.calendar.queries import trading_calendar
from riskparams.daily.declaring import Day, Report, Stage, Step, ordered_steps
from riskparams.prices.services import JOB
from riskparams.prices.steps import PRICES_STEP, has_securities

MOST_LOGGED = 50


@job_kind(JOB, msg("Valuation"))
def valuation(job: JobContext, days: list[str]) -> str:
    """Value each day. Its figures are published together, unless they rest on illustrative defaults."""
    steps = [s for s in ordered_steps() if s.stage <= Stage.SETTLEMENT_PRICES and s.stage != Stage.FIXINGS]
    for position, on in enumerate(map(date.fromisoformat, days)):
        day, runs = Day(job.actor, on, trading_calendar(), clock.now()), list[Run]()
        if not has_securities(day):
            raise Refused(msg("No security is listed on %(day)s. Import instruments first.", day=on))
        for done, step in enumerate(steps, position * len(steps)):
            job.progress(done, len(days) * len(steps), msg("%(day)s: %(step)s", day=on, step=step.label))
            if step.wanted(day):
                runs += _perform(job, step, day).runs
        if unadopted := sorted({name for values in day.snapshots.values() for name in values.unadopted}):
            job.log(
                msg(
                    "Nothing that rests on illustrative defaults can be published. "
                    "The Committee must first adopt: %(names)s.",
                    names=", ".join(unadopted),
                )
            )
        else:
            publish(job.actor, runs)
            job.log(msg("The prices of %(day)s are published.", day=on))
    return f"{reverse('prices:list')}?date={days[-1]}"


def _perform(job: JobContext, step: Step, day: Day) -> Report:
    """Log what went wrong. Only a failure of the prices themselves ends the job."""
    try:
        report = step.perform(day)
    except KaseriskError as error:
        if step.name == PRICES_STEP:
            raise
        job.log(msg("%(subject)s: %(reason)s", subject=step.label, reason=error.message))
        return Report()
    for message in report.missing:
        job.log(message)
    for subject, reason in report.failures[:MOST_LOGGED]:
        job.log(msg("%(subject)s: %(reason)s", subject=subject, reason=reason))
    return report
