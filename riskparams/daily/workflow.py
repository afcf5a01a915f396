"""Running one day's steps in order, and keeping their record."""

import time
from collections.abc import Callable
from datetime import date

from django.db.models import Max

from audit.jobs.models import JobState
from audit.jobs.services import JobContext
from audit.trail.services import action, record
from core import clock
from core.access import Actor, Permission
from core.errors import KaseriskError
from core.i18n import Message, msg
from marketdata.formulas.calendar import TradingCalendar
from riskparams.daily.changes import market_runs_of
from riskparams.daily.declaring import STEPS, Day, Failure, Report, Stage, Step, ordered_steps
from riskparams.daily.events import DAY_CALCULATED
from riskparams.daily.history import failures_of
from riskparams.daily.models import EndOfDay, StepRecord, StepState
from riskparams.daily.publishing import may_publish_itself, release

WAIT_SECONDS = 1.0


def run_day(
    job: JobContext, on: date, calendar: TradingCalendar, cause: str, announce: Callable[[int, Step], None]
) -> EndOfDay:
    """Calculate a new version of the day, and publish it if it is clean. One day is run at a time."""
    steps = ordered_steps()
    while (version := _begin(job.actor, job, on, calendar.next(on), cause, steps)) is None:
        job.progress(0, 1, msg("Waiting for another end-of-day run to finish."))
        time.sleep(WAIT_SECONDS)
    day, failed = Day(job.actor, on, calendar, version.started_at), dict[str, Step]()
    shared: set[str] = set()  # the markets whose defaults went into prices and rates that every market reads
    for number, (step, entry) in enumerate(zip(steps, version.steps.all(), strict=True)):
        announce(number, step)
        started = time.monotonic()
        _note(job.actor, entry, StepState.RUNNING, Report())
        state, report = _perform(step, day, failed)
        if state is StepState.FAILED:
            failed[step.name] = step
        if step.stage < Stage.STOCK_MARKET:
            shared.update(day.unadopted())
        entry.seconds = None if state is StepState.SKIPPED else time.monotonic() - started
        _note(job.actor, entry, state, report)
    _finish(job.actor, version, day.unadopted(), shared)
    return version


def _perform(step: Step, day: Day, failed: dict[str, Step]) -> tuple[StepState, Report]:
    try:
        if not step.wanted(day):
            return StepState.SKIPPED, Report()
        if needed := [failed[name] for name in step.needs if name in failed]:
            raise KaseriskError(msg("It needs a step that failed: %(step)s.", step=needed[0].label))
        report = step.perform(day)
    except KaseriskError as error:
        return StepState.FAILED, Report(failures=[Failure("", error.message)])
    return StepState.PARTIAL if report.failures else StepState.DONE, report


@action(Permission.RUN_CALCULATIONS)
def _begin(
    actor: Actor, job: JobContext, on: date, applies_on: date, cause: str, steps: list[Step]
) -> EndOfDay | None:
    """The day's next version, unless a living job is in the middle of a day."""
    unfinished = EndOfDay.objects.filter(finished_at=None).exclude(job=job.pk)
    if unfinished.filter(job__state=JobState.RUNNING, job__lease_until__gt=clock.now()).exists():
        return None
    version = EndOfDay.objects.create(
        date=on,
        applies_on=applies_on,
        version=EndOfDay.objects.filter(date=on).aggregate(last=Max("version", default=0))["last"] + 1,
        cause=cause,
        job_id=job.pk,
        started_at=clock.now(),
    )
    StepRecord.objects.bulk_create(
        StepRecord(end_of_day=version, name=step.name, label=step.label.to_json()) for step in steps
    )
    return version


@action()
def _note(actor: Actor, entry: StepRecord, state: StepState, report: Report) -> None:
    entry.state = state
    entry.missing = [message.to_json() for message in report.missing]
    entry.failures = [[subject, reason.to_json()] for subject, reason in report.failures]
    entry.save()
    entry.runs.add(*report.runs)


@action()
def _finish(actor: Actor, version: EndOfDay, unadopted: dict[str, list[str]], shared: set[str]) -> None:
    version.finished_at = clock.now()
    if unadopted and not shared and any(run.market not in unadopted for run in market_runs_of(version)):
        _withhold(version, unadopted)
    else:
        version.unadopted = unadopted
    version.save()
    facts = {"day": version.date, "version": version.version, "failures": len(failures_of(version))}
    record(actor, DAY_CALCULATED, subject=f"end of day {version.date}", params=facts)
    if may_publish_itself(version):
        release(actor, version)


def _withhold(version: EndOfDay, markets: dict[str, list[str]]) -> None:
    """Set these markets aside. What failed only for them is listed with the missing inputs."""
    version.withheld = markets
    for entry in version.steps.all():
        if STEPS[entry.name].market in markets:
            entry.missing += [
                msg("%(subject)s: %(reason)s", subject=subject, reason=Message.from_json(reason)).to_json()
                if subject
                else reason
                for subject, reason in entry.failures
            ]
            entry.failures = []
            entry.state = StepState.DONE if entry.state == StepState.PARTIAL else entry.state
            entry.save()
