"""Running a job: one worker at a time, and again after a crash.

A worker claims a job by a conditional update and holds a lease, which a thread renews. When a lease runs out,
`sweep` queues the job again. Each claim has a number, and every transaction that the job commits first checks
that its claim is still the latest: a worker that was given up for dead cannot write. A job that runs past
`JOB_LIMIT_SECONDS` fails, and is not started again.
"""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db import DatabaseError, InterfaceError, OperationalError, connection
from django.db.models import F

from audit.jobs.declaring import JOB_KINDS
from audit.jobs.models import Job, JobState, LogLine
from audit.trail.canonical import storable
from audit.trail.transactions import guarded, serialised
from core import clock
from core.access import COMMAND_LINE, SYSTEM, Actor
from core.errors import KaseriskError
from core.i18n import Message, msg

logger = logging.getLogger(__name__)

MOST_INTERRUPTIONS = 3  # a job that kills its worker, by running out of memory say, must not loop
PROGRESS_SECONDS = 0.25

current_job: ContextVar["JobContext | None"] = ContextVar("current_job", default=None)


class LeaseLost(BaseException):
    """Another worker has the job now. Not an Exception, so that no handler's `except` carries on."""


class JobContext:
    """What a handler is given: who asked, and the means to report."""

    def __init__(self, row: Job) -> None:
        self.row = row
        self.pk = row.pk
        self.actor: Actor = row.user or (COMMAND_LINE if row.started_by == COMMAND_LINE.username else SYSTEM)
        self._reported: tuple[float, Message | None] = (0.0, None)
        self._deadline = time.monotonic() + settings.JOB_LIMIT_SECONDS

    def progress(self, done: int, total: int, message: Message | None = None) -> None:
        """Report how far the job is. Cheap enough to call in a loop."""
        moment, (last_moment, last_message) = time.monotonic(), self._reported
        if message != last_message or done >= total or moment - last_moment > PROGRESS_SECONDS:
            self._reported = (moment, message)
            self.go_on(done=done, total=total, **({"activity": storable(message)} if message else {}))

    def log(self, message: Message) -> None:
        """Add a line to the job's page."""
        _log(self.pk, message)

    def go_on(self, **changes: Any) -> None:
        """`renew`, unless the job's time is up."""
        if time.monotonic() > self._deadline:
            raise KaseriskError(_out_of_time())
        self.renew(**changes)

    def renew(self, **changes: Any) -> None:
        """Extend the lease, and save `changes` with it."""
        ours = Job.objects.filter(pk=self.pk, attempt=self.row.attempt, state=JobState.RUNNING)
        if not ours.update(lease_until=lease_end(), **changes):
            raise LeaseLost


def execute(job_id: int, raising: type[Exception] | tuple[type[Exception], ...] = ()) -> None:
    """Run the job unless somebody has claimed it. A failure is saved, and raised too if it is a `raising`."""
    claimed = Job.objects.filter(pk=job_id, state=JobState.QUEUED).update(
        state=JobState.RUNNING, attempt=F("attempt") + 1, started_at=clock.now(), lease_until=lease_end()
    )
    if not claimed:
        return
    job = JobContext(Job.objects.select_related("user").get(pk=job_id))
    try:
        try:
            with _working_on(job):
                url = JOB_KINDS[job.row.kind].handler(job, **job.row.arguments)
        except (OperationalError, InterfaceError):
            raise  # the database is away, not the job wrong: the lease runs out and the job resumes
        except Exception as error:
            job.renew(state=JobState.FAILED, failure=storable(_cause(job, error)), finished_at=clock.now())
            if isinstance(error, raising):
                raise
        else:
            job.renew(state=JobState.DONE, result_url=url or "", finished_at=clock.now())
    except LeaseLost:
        logger.warning("Job %s was taken over by another worker.", job_id)


def sweep() -> list[Job]:
    """Queue again the jobs whose worker has gone. Returns the jobs that the broker must be told of."""
    overdue = Job.objects.filter(state__in=[JobState.QUEUED, JobState.RUNNING], lease_until__lt=clock.now())
    if not overdue.exists():
        return []
    with serialised():
        jobs = list(overdue.select_for_update(no_key=True, skip_locked=True))
        for job in jobs:
            if job.state == JobState.RUNNING:
                _interrupt(job)
            job.lease_until = lease_end()
            job.save()
    return [job for job in jobs if job.state == JobState.QUEUED]


def _interrupt(job: Job) -> None:
    job.interruptions += 1
    if job.started_at and job.lease_until and _was_at_its_limit(job.started_at, job.lease_until):
        job.state, job.finished_at, job.failure = JobState.FAILED, clock.now(), _out_of_time().to_json()
    elif job.interruptions < MOST_INTERRUPTIONS:
        job.state = JobState.QUEUED
        _log(job.pk, msg("The worker stopped answering, so the job starts again."))
    else:
        job.state, job.finished_at = JobState.FAILED, clock.now()
        job.failure = msg(
            "The job was interrupted %(count)s times. The server's log may say why.", count=job.interruptions
        ).to_json()


def _was_at_its_limit(started_at: datetime, lease_until: datetime) -> bool:
    """By its last lease and not by the clock, since the server may have been off for a long time."""
    return (lease_until - started_at).total_seconds() >= settings.JOB_LIMIT_SECONDS


def _out_of_time() -> Message:
    return msg(
        "The job was stopped at its time limit of %(seconds)s seconds (KASERISK_JOB_LIMIT_SECONDS).",
        seconds=settings.JOB_LIMIT_SECONDS,
    )


def _cause(job: JobContext, error: Exception) -> Message:
    if not isinstance(error, KaseriskError):
        logger.exception("Job %s failed.", job.pk)
        return msg("An unexpected error stopped the job. The server's log has the details.")
    return error.message


def _log(job_id: int, message: Message) -> None:
    LogLine.objects.create(job_id=job_id, at=clock.now(), message=storable(message))


def lease_end() -> datetime:
    """When the sweep may take a running job for dead, or a queued one's message for lost."""
    return clock.now() + timedelta(seconds=settings.JOB_LEASE_SECONDS)


@contextmanager
def _working_on(job: JobContext) -> Iterator[None]:
    stopped = threading.Event()
    threading.Thread(target=_keep_lease, args=(job, stopped), daemon=True).start()
    token = current_job.set(job)
    try:
        with guarded(job.go_on):
            yield
    finally:
        current_job.reset(token)
        stopped.set()


def _keep_lease(job: JobContext, stopped: threading.Event) -> None:
    while not stopped.wait(settings.JOB_LEASE_SECONDS / 4):
        try:
            job.go_on()
        except (DatabaseError, InterfaceError):
            logger.warning("The lease of job %s could not be renewed.", job.pk)
        except (LeaseLost, KaseriskError):
            return
        finally:
            connection.close()
