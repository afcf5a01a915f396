"""What the trail records about jobs."""

from audit.trail.services import EventKind
from core.i18n import msg

JOB_QUEUED = EventKind("job.queued", msg("Job %(number)s was queued: %(kind)s."))
JOB_RETRIED = EventKind("job.retried", msg("Job %(number)s was queued again."))
