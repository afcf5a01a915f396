from audit.trail.services import EventKind
from core.i18n import msg

DECIDED = EventKind(
    "vote.closed", msg("The vote on proposal %(subject)s closed with decision %(number)s: %(outcome)s.")
)
PUBLISHED = EventKind("decision.published", msg("Decision %(number)s on proposal %(subject)s was published."))
