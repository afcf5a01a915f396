"""What the audit trail says about the group editor."""

from audit.trail.services import EventKind
from core.i18n import msg

DRAFT_EDITED = EventKind(
    "groups.draft_edited", msg("The draft of bond groups was edited. Bonds affected: %(count)s.")
)
