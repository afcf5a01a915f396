"""What the trail records about the installation."""

from audit.trail.services import EventKind
from core.i18n import msg

RESTORED = EventKind("backup.restored", msg("The database was restored from a backup made at %(made)s."))
