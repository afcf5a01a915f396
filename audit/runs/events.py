"""What the trail records about runs."""

from audit.trail.services import EventKind
from core.i18n import msg

RUN_STORED = EventKind("run.stored", msg("Run %(number)s was calculated: %(run)s."))
RUNS_PUBLISHED = EventKind("run.published", msg("Results were published: %(runs)s."))
RUN_REPLAYED = EventKind("run.replayed", msg("Run %(number)s was replayed. Differences: %(count)s."))
