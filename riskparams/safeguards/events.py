from audit.trail.services import EventKind
from core.i18n import msg

HELD = EventKind("safeguards.held", msg("%(what)s: it waits. Exceptions: %(count)s."))
CONFIRMED = EventKind("safeguards.confirmed", msg("%(what)s: exceptions were confirmed: %(count)s."))
PROPOSED = EventKind("safeguards.proposed", msg("%(what)s: a reason was given for correcting it."))
CORRECTED = EventKind(
    "safeguards.corrected", msg("Correction %(number)s was published: %(what)s. Figures changed: %(count)s.")
)
