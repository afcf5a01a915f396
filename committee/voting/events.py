from audit.trail.services import EventKind
from core.i18n import msg

VOTE_OPENED = EventKind("vote.opened", msg("The vote on proposal %(subject)s opened."))
VOTE_CAST = EventKind("vote.cast", msg("A vote on revision %(number)s of proposal %(subject)s: %(choice)s."))
