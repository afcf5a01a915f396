"""Running days in order, each through its steps, and keeping their record."""

import time
from collections.abc import Callable
from datetime import date

from django.db.models import Max

from audit.jobs.models import JobState
from audit.jobs.services import JobContext
from audit.runs.models import Run
from audit.trail.services import action, record
from core import clock
from core.access import Actor, Permission
from core.errors import KaseriskError
from core.i18n import Message, msg
from marketdata.calendar.queries import trading_calendar
from marketdata.formulas.calendar import TradingCalendar
from riskparams.daily.changes import market_runs_of
from riskparams.daily.declaring import STEPS, Day, Failure, Report, Stage, Step, ordered_steps
from riskparams.daily.events import DAY_CALCULATED
from riskparams.daily.history import all_versions, failures_of, standing
from riskparams.daily.models import EndOfDay, StepRecord, StepState
from riskparams.daily.publishing import examined
from riskparams.safeguards import offering
from riskparams.safeguards.models import HELD, Batch, Source, State

WAIT_SECONDS = 1.0


def run_days_in_order(job: JobContext, asked: list[date], cause: str, reason: str = "") -> EndOfDay:
    """Run the days and those that rest on them, and give the version of the last one asked for.

    Once a day would change a published figure, it and the later days make one correction. Taken up again
    after a crash, the job goes on from the day that it had reached.
    """
    own = all_versions().filter(job=job.pk, finished_at__isnull=False)
    done = set(own.values_list("date", flat=True))
    calendar, days = trading_calendar(), _with_dependants(asked)
    correction = Batch.objects.filter(job=job.pk, source=Source.END_OF_DAY, state=State.CALCULATING).first()
    for position, day in enumerate(days):
        if day in done:
            continue

        def announce(number: int, step: Step, day: date = day, before: int = position * len(STEPS)) -> None:
            doing = msg("%(day)s: %(step)s", day=day, step=step.label)
            job.progress(before + number, len(days) * len(STEPS), doing)

        version, runs = _calculate(job, day, calendar, cause, announce)
        offered = None if version.unadopted else examined(version, runs, correction)
        correction = _finish(job.actor, version, offered, correction)
        state = standing(all_versions().get(pk=version.pk)).label
        job.log(
            msg("%(day)s, version %(version)s: %(state)s.", day=day, version=version.version, state=state)
        )
    if correction:
        offering.close(job.actor, correction, reason)
    return own.filter(date__lte=asked[-1])[0]


def _with_dependants(asked: list[date]) -> list[date]:
    """Margins carry over, so every later day is run again. So is the start of a correction that waits."""
    waiting = Batch.objects.filter(source=Source.END_OF_DAY, state__in=(*HELD, State.CALCULATING))
    begun = waiting.filter(last_day__gte=asked[0]).values_list("versions__date", flat=True)
    later = EndOfDay.objects.filter(date__gte=min([asked[0], *filter(None, begun)]))
    return sorted({*asked, *later.values_list("date", flat=True)})


def _calculate(
    job: JobContext, on: date, calendar: TradingCalendar, cause: str, announce: Callable[[int, Step], None]
) -> tuple[EndOfDay, list[Run]]:
    """A new version of the day, and the runs that it stored. One day is run at a time."""
    steps = ordered_steps()
    while (version := _begin(job.actor, job, on, calendar.next(on), cause, steps)) is None:
        job.progress(0, 1, msg("Waiting for another end-of-day run to finish."))
        time.sleep(WAIT_SECONDS)
    day, failed = Day(job.actor, on, calendar, version.started_at), dict[str, Step]()
    runs: list[Run] = []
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
        runs += report.runs
    _note_defaults(job.actor, version, day.unadopted(), shared)
    return version, runs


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
def _note_defaults(
    actor: Actor, version: EndOfDay, unadopted: dict[str, list[str]], shared: set[str]
) -> None:
    if unadopted and not shared and any(run.market not in unadopted for run in market_runs_of(version)):
        _withhold(version, unadopted)
    else:
        version.unadopted = unadopted
    version.save()


@action()
def _finish(
    actor: Actor, version: EndOfDay, offered: offering.Offer | None, correction: Batch | None
) -> Batch | None:
    """Publish the version or leave it waiting. Returns the correction that is being calculated, if any."""
    version.finished_at = clock.now()
    version.save()
    facts = {"day": version.date, "version": version.version, "failures": len(failures_of(version))}
    record(actor, DAY_CALCULATED, subject=f"end of day {version.date}", params=facts)
    if offered is None:
        earlier = Batch.objects.filter(versions__date=version.date)
        offering.set_aside(earlier.values_list("pk", flat=True))
        return correction
    batch = offering.add(actor, offered, correction)
    batch.versions.add(version)
    if batch.is_correction:
        return batch
    offering.close(actor, batch)
    return None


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
