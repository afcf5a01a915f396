from audit.trail.services import EventKind
from core.i18n import msg

VALUES_ENTERED = EventKind(
    "register.entered", msg("Values entered in the register by decision %(subject)s: %(count)s.")
)
