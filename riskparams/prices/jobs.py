"""The valuation as a job of its own: the end-of-day steps up to the settlement prices."""

from datetime import date

from django.urls import reverse

from audit.jobs.services import JobContext, job_kind
from audit.runs.models import Run
from core import clock
from core.errors import KaseriskError, Refused
from core.i18n import msg
from marketdata.calendar.queries import trading_calendar
from riskparams.daily.declaring import Day, Report, Stage, Step, ordered_steps
from riskparams.prices.balancing import publish_adjustment
from riskparams.prices.services import JOB, data_changed
from riskparams.prices.steps import PRICES_STEP, has_securities
from riskparams.safeguards.models import Source, State
from riskparams.safeguards.offering import offer
from riskparams.safeguards.queries import in_words
from riskparams.safeguards.services import PUBLISHERS, publish_runs

MOST_LOGGED = 50


@job_kind(JOB, msg("Valuation"))
def valuation(job: JobContext, days: list[str], by_decision: bool = False) -> str:
    """Value each day. Its figures are published together, unless something holds them."""
    steps = [s for s in ordered_steps() if s.stage <= Stage.SETTLEMENT_PRICES and s.stage != Stage.FIXINGS]
    address = f"{reverse('prices:list')}?date={days[-1]}"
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
            continue
        batch = offer(job.actor, Source.VALUATION, on, runs, by_decision=by_decision and not data_changed(on))
        if batch.state == State.PUBLISHED:
            job.log(msg("The prices of %(day)s are published.", day=on))
        else:
            job.log(in_words(batch))
            address = batch.get_absolute_url()
    return address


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


PUBLISHERS.add(Source.VALUATION, publish_runs)
PUBLISHERS.add(Source.BALANCING, publish_adjustment)
