from audit.trail.services import EventKind
from core.i18n import msg

VALUES_ENTERED = EventKind(
    "register.entered", msg("Values entered in the register by decision %(subject)s: %(count)s.")
)
VALUES_CARRIED = EventKind(
    "register.carried", msg("Values in the register carried over to the new code %(subject)s: %(count)s.")
)
