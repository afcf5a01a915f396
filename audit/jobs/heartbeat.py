"""The workers' heartbeat, which tells whether background work is getting done."""

from datetime import timedelta

from audit.jobs.models import Job, JobState, Pulse
from core import clock

HEARTBEAT_TIMEOUT = timedelta(minutes=2)


def record_heartbeat() -> None:
    """Note that the schedule has reached a worker just now."""
    Pulse.objects.update_or_create(pk=1, defaults={"at": clock.now()})


def worker_is_alive() -> bool:
    """A worker has lately answered the schedule, or is busy with a job and renewing its lease."""
    now = clock.now()
    return (
        Pulse.objects.filter(at__gt=now - HEARTBEAT_TIMEOUT).exists()
        or Job.objects.filter(state=JobState.RUNNING, lease_until__gt=now).exists()
    )
