from audit.trail.services import EventKind
from core.i18n import msg

RETRIED = EventKind("mail.retried", msg("Unsent e-mail was queued again: %(count)s."))
