from audit.trail.services import EventKind
from core.i18n import msg

RENAMED = EventKind("instrument.renamed", msg("%(old)s was renamed %(new)s."))
