from audit.trail.services import EventKind
from core.i18n import msg

DEMO_BUILT = EventKind("demo.built", msg("Finished setting up the synthetic market."))
