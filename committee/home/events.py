from audit.trail.services import EventKind
from core.i18n import msg

REVIEW_RECORDED = EventKind("methodology.reviewed", msg("The methodology's review of %(day)s was recorded."))
