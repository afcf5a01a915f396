"""What the audit trail says about bond groups."""

from audit.trail.services import EventKind
from core.i18n import msg

GROUPS_DECIDED = EventKind(
    "groups.decided", msg("Decision %(decision)s changed bond groups from %(day)s. Bonds moved: %(count)s.")
)
GROUPS_KEPT_UP = EventKind(
    "groups.kept_up",
    msg("Bond groups on %(day)s. New bonds joined: %(joined)s. Redeemed or delisted: %(left)s."),
)
