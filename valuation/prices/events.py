from audit.trail.services import EventKind
from core.i18n import msg

BALANCING_PRICE_ADJUSTED = EventKind(
    "balancing_price.adjusted", msg("The price of %(code)s for balancing deals was set to %(price)s.")
)
