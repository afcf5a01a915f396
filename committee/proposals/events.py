from audit.trail.services import EventKind
from core.i18n import msg

DRAFTED = EventKind("proposal.drafted", msg("Proposal %(subject)s was drafted: %(title)s."))
REVISED = EventKind("proposal.revised", msg("Proposal %(subject)s has revision %(number)s. %(what)s"))
COMMENTED = EventKind("proposal.commented", msg("A comment was added to proposal %(subject)s."))
WITHDRAWN = EventKind("proposal.withdrawn", msg("Proposal %(subject)s was withdrawn."))
