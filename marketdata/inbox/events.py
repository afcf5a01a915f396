from audit.trail.services import EventKind
from core.i18n import msg

TAKEN = EventKind("inbox.taken", msg("Took “%(name)s” from the inbox: %(outcome)s."))
EXPECTED = EventKind("inbox.expected", msg("Changed the files that are expected each day."))
