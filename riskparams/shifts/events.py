from audit.trail.services import EventKind
from core.i18n import msg

SIGNALLED = EventKind(
    "shifts.signalled", msg("A signal was raised for %(code)s: %(quote)s is near the bound of %(bound)s.")
)
DECLINED = EventKind("shifts.declined", msg("A signal for %(code)s was declined."))
SHIFTED = EventKind(
    "shifts.shifted",
    msg("Shift %(number)s of %(day)s took a bound of %(code)s from %(before)s to %(after)s."),
)
CARRIED = EventKind(
    "shifts.carried",
    msg("The shifts of %(day)s were applied to its recalculated figures: %(count)s, and %(lapsed)s lapsed."),
)
