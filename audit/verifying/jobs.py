"""The job that verifies or replays, and its schedule."""

from collections.abc import Callable
from datetime import datetime, timedelta

from django.urls import reverse

from audit.jobs.models import Job
from audit.jobs.services import JobContext, enqueue, job_kind, scheduled
from audit.runs.models import Run
from audit.runs.services import replay
from audit.trail.models import Event
from audit.trail.services import action, record
from audit.trail.verification import verify
from audit.verifying.events import VERIFIED
from audit.verifying.queries import Scope, checks, last_success
from core import clock
from core.access import SYSTEM, Actor, Permission
from core.errors import KaseriskError, Refused
from core.i18n import Message, msg
from core.registry import Registry

JOB = "verify"
NIGHT_HOUR = 2
FULL_EVERY = timedelta(days=7)
MOST_LINES = 50

ON_FAULT: Registry[Callable[[Event], None]] = Registry("listener to faults")


@action(Permission.READ)
def start_check(actor: Actor, scope: Scope) -> Job:
    """Queue a check. It changes no figure, so whoever may read the records may check them."""
    return enqueue(actor, JOB, {"scope": scope}, key=scope)


@job_kind(JOB, msg("Verification"), Permission.READ)
def check(job: JobContext, scope: str) -> str:
    started, chosen = clock.now(), Scope(scope)
    faults = _replay_all(job) if chosen is Scope.REPLAY else _verify(job, chosen)
    _note(job.actor, chosen, started, faults[:MOST_LINES], len(faults))
    for fault in faults[:MOST_LINES]:
        job.log(fault)
    if faults:
        raise Refused(faults[0])
    return reverse("verifying:page")


@scheduled
def nightly(now: datetime) -> None:
    """Each night what is new and what is in force; once a week, everything."""
    if now.hour >= NIGHT_HOUR and Run.objects.exists():
        full = checks(Scope.FULL).first()
        scope = (
            Scope.RECENT
            if full and now.date() - full.at.astimezone(clock.ALMATY).date() < FULL_EVERY
            else Scope.FULL
        )
        enqueue(SYSTEM, JOB, {"scope": scope}, key=f"night {now.date()}", once=True)


def _verify(job: JobContext, scope: Scope) -> list[Message]:
    job.progress(0, 1, scope.label)
    last = last_success(Scope.RECENT, Scope.FULL) if scope is Scope.RECENT else None
    return verify(since=datetime.fromisoformat(last.after["started"]) if last else None).faults


def _replay_all(job: JobContext) -> list[Message]:
    faults, total = [], Run.objects.count()
    for done, number in enumerate(list(Run.objects.order_by("pk").values_list("pk", flat=True))):
        job.progress(done, total, Scope.REPLAY.label)
        try:
            outcome = replay(Run.objects.get(pk=number))
        except KaseriskError as error:
            faults.append(error.message)
        else:
            faults += [] if outcome.matches else outcome.report()[:1]
    return faults


@action()
def _note(actor: Actor, scope: Scope, started: datetime, faults: list[Message], count: int) -> None:
    after = {"started": started.isoformat(), "faults": faults}
    event = record(actor, VERIFIED, subject=scope, after=after, params={"scope": scope.label, "count": count})
    for listener in ON_FAULT.values() if count else ():
        listener(event)
