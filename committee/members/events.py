from audit.trail.services import EventKind
from core.i18n import msg

SEAT_GIVEN = EventKind("seat.given", msg("%(subject)s was given a seat: %(committee)s."))
SEAT_ENDED = EventKind("seat.ended", msg("The seat of %(subject)s ends on %(day)s: %(committee)s."))
RULES_CHANGED = EventKind("voting_rules.changed", msg("The voting rules changed: %(committee)s."))
