from audit.trail.services import EventKind
from core.i18n import msg

DIVIDEND_RECORDED = EventKind(
    "dividend.recorded",
    msg("The dividend of %(subject)s with the record date %(day)s is %(amount)s %(currency)s."),
)
