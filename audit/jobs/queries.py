"""Whether background work is getting done."""

from datetime import timedelta

from audit.jobs.models import Job, JobState, Pulse
from core import clock

SILENCE = timedelta(minutes=2)


def worker_is_alive() -> bool:
    """A worker has lately answered the schedule, or is busy with a job and renewing its lease."""
    now = clock.now()
    return (
        Pulse.objects.filter(at__gt=now - SILENCE).exists()
        or Job.objects.filter(state=JobState.RUNNING, lease_until__gt=now).exists()
    )
