"""Declaring jobs, and asking for them."""

import json
from collections.abc import Mapping
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder

from audit.jobs import tasks
from audit.jobs.declaring import JOB_KINDS, job_kind, scheduled
from audit.jobs.events import JOB_QUEUED, JOB_RETRIED
from audit.jobs.models import UNFINISHED, Job, JobState
from audit.jobs.working import JobContext, execute, lease_end
from audit.trail.services import action, record
from audit.trail.transactions import on_commit
from core import clock
from core.access import Actor, require, user_of
from core.errors import Refused
from core.i18n import msg

__all__ = ["JobContext", "enqueue", "job_kind", "retry", "run_now", "scheduled"]


@action()
def enqueue(
    actor: Actor, kind: str, arguments: Mapping[str, Any] | None = None, key: str = "", *, once: bool = False
) -> Job:
    """Queue a job when the transaction commits. Arguments travel as JSON, so a date arrives as text.

    If an unfinished job of this kind has the same `key`, that job is returned instead. With `once` a finished
    one counts too, which is what a schedule needs.
    """
    if key:
        same = Job.objects.filter(kind=kind, key=key)
        if existing := (same if once else same.filter(state__in=UNFINISHED)).last():
            return existing
    job = _create(actor, kind, arguments, key)
    on_commit(lambda: tasks.deliver(job))
    return job


def run_now(actor: Actor, kind: str, arguments: Mapping[str, Any] | None = None, key: str = "") -> Job:
    """Run a job in this process, for commands and the demo. If it fails, its error is raised."""
    job = _create(actor, kind, arguments, key)
    try:
        execute(job.pk, raising=Exception)
    except KeyboardInterrupt:  # or the sweep would take it for a crash, and run it after all
        failure = msg("It was stopped at the command line.").to_json()
        unfinished = Job.objects.filter(pk=job.pk, state__in=UNFINISHED)
        unfinished.update(state=JobState.FAILED, failure=failure, finished_at=clock.now())
        raise
    job.refresh_from_db()
    return job


@action()
def retry(actor: Actor, job_id: int) -> Job:
    """Queue a failed job again, now in the name of `actor`."""
    job = Job.objects.get(pk=job_id)
    kind = JOB_KINDS[job.kind]
    require(actor, kind.permission)
    if job.state != JobState.FAILED:
        raise Refused(msg("Only a failed job can be tried again."))
    if job.key and Job.objects.filter(kind=job.kind, key=job.key, state__in=UNFINISHED).exists():
        raise Refused(msg("The same work is already queued or running."))
    job.state, job.user, job.started_by = JobState.QUEUED, user_of(actor), actor.username
    job.failure, job.finished_at, job.interruptions = None, None, 0
    job.lease_until = lease_end()
    job.save()
    record(actor, JOB_RETRIED, subject=f"job {job.pk}", params={"number": job.pk})
    on_commit(lambda: tasks.deliver(job))
    return job


@action()
def _create(actor: Actor, kind: str, arguments: Mapping[str, Any] | None, key: str) -> Job:
    job = Job.objects.create(
        kind=JOB_KINDS[kind].name,
        arguments=json.loads(json.dumps(dict(arguments or {}), cls=DjangoJSONEncoder)),
        key=key,
        user=user_of(actor),
        started_by=actor.username,
        created_at=clock.now(),
        lease_until=lease_end(),
    )
    params = {"number": job.pk, "kind": kind}
    record(actor, JOB_QUEUED, subject=f"job {job.pk}", after=job.arguments, params=params)
    return job
