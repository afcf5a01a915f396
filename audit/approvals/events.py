from audit.trail.services import EventKind
from core.i18n import msg

REQUESTED = EventKind("approval.requested", msg("A second person was asked to approve: %(what)s"))
APPROVED = EventKind("approval.given", msg("A second person approved: %(what)s"))
DECLINED = EventKind("approval.declined", msg("This was declined: %(what)s"))
TURNED_ON = EventKind("approval.turned_on", msg("The rule of the second person was turned on."))
