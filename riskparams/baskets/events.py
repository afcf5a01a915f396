from audit.trail.services import EventKind
from core.i18n import msg

JOINED_BASKET = EventKind("basket.joined", msg("%(subject)s is in the repo basket %(basket)s from %(day)s."))
LEFT_BASKET = EventKind("basket.left", msg("%(subject)s is out of the repo basket %(basket)s from %(day)s."))
