from audit.trail.services import EventKind
from core.i18n import msg

STUDY_MADE = EventKind("study.made", msg("Made study %(number)s: %(kind)s, %(market)s."))
