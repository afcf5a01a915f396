"""The workers' heartbeat, which tells whether background work is getting done."""

from datetime import timedelta

from django.db import connection

from audit.jobs.models import Job, JobState, Pulse
from audit.writers.leases import silences, writers_are_well
from core import clock

HEARTBEAT_TIMEOUT = timedelta(minutes=2)


def record_heartbeat() -> None:
    """Note that the schedule has reached a worker just now."""
    Pulse.objects.update_or_create(pk=1, defaults={"at": clock.now()})


def worker_is_alive() -> bool:
    """A worker has lately answered the schedule, or is busy with a job and renewing its lease."""
    now, running = clock.now(), Job.objects.filter(state=JobState.RUNNING)
    return (
        Pulse.objects.filter(at__gt=now - HEARTBEAT_TIMEOUT).exists()
        or running.filter(lease_until__gt=now).exists()
        or (_nobody_can_renew() and running.exists())
    )


def _nobody_can_renew() -> bool:
    """On SQLite, no heartbeat can be written while a living writer, such as an import, has the database."""
    return connection.vendor == "sqlite" and bool(silences()) and writers_are_well()
