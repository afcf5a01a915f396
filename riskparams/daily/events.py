from audit.trail.services import EventKind
from core.i18n import msg

DAY_CALCULATED = EventKind(
    "daily.calculated",
    msg("The end-of-day run of %(day)s finished as version %(version)s. Failures: %(failures)s."),
)
DAY_PUBLISHED = EventKind(
    "daily.published", msg("Version %(version)s of the end-of-day run of %(day)s was published.")
)
