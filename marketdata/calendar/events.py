from audit.trail.services import EventKind
from core.i18n import msg

CALENDAR_CONFIRMED = EventKind(
    "calendar.confirmed", msg("The calendar for %(subject)s was checked against the Government's decrees.")
)
