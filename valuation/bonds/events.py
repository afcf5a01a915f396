"""What the audit trail says about bonds."""

from audit.trail.services import EventKind
from core.i18n import msg

MODE_DECIDED = EventKind("bonds.mode_decided", msg("The price mode of %(subject)s was set from %(day)s."))
MODES_DEFAULTED = EventKind(
    "bonds.modes_defaulted", msg("New bonds took their price mode from the clean-price test: %(count)s.")
)
