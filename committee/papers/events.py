from audit.trail.services import EventKind
from core.i18n import msg

NOTE_ADDED = EventKind("minutes.noted", msg("A note was added to the minutes of decision %(number)s."))
