"""The Celery tasks. Each may be delivered twice or not at all: the job's row decides what happens."""

import logging
import time

from celery import shared_task
from django.conf import settings
from django.db import transaction

from audit.jobs.declaring import TICKS
from audit.jobs.heartbeat import record_heartbeat
from audit.jobs.models import Job
from audit.jobs.working import execute, sweep
from audit.writers.leases import end_hung_writers
from core import clock
from core.errors import KaseriskError

logger = logging.getLogger(__name__)

# A job stops itself at its limit, when it next reports or commits. One that never does loses its process.
KILLED_AFTER = settings.JOB_LIMIT_SECONDS + settings.JOB_LEASE_SECONDS // 4 + 1


@shared_task(name="kaserisk.run_job", time_limit=KILLED_AFTER)
def run_job(job_id: int) -> None:
    """Run one job."""
    execute(job_id)


@shared_task(name="kaserisk.sweep", time_limit=KILLED_AFTER)
def resume_jobs() -> None:
    """Deliver again the jobs that a crash or a lost message left behind."""
    end_hung_writers()
    began = time.monotonic()
    record_heartbeat()
    if time.monotonic() - began > settings.JOB_LEASE_SECONDS / 2:
        return  # what kept this waiting kept living jobs from renewing their leases too
    for job in sweep():
        deliver(job)


@shared_task(name="kaserisk.tick", time_limit=KILLED_AFTER)
def tick() -> None:
    """Let every feature queue what is due. One that fails does not stop the others."""
    for call in TICKS:
        try:
            call(clock.now())
        except Exception:
            logger.exception("The scheduled call %s.%s failed.", call.__module__, call.__name__)


def deliver(job: Job) -> None:
    """Tell a worker of a committed job. If the broker is away, the job waits for the next sweep."""
    if settings.CELERY_TASK_ALWAYS_EAGER:
        try:
            execute(job.pk, raising=Exception)
        except KaseriskError:
            logger.info("Job %s failed.", job.pk)
        job.refresh_from_db()
    else:
        transaction.on_commit(lambda: run_job.delay(job.pk), robust=True)
