from audit.trail.services import EventKind
from core.i18n import msg

VERIFIED = EventKind("verify.finished", msg("%(scope)s finished. Faults: %(count)s."))
