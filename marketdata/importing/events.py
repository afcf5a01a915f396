from audit.trail.services import EventKind
from core.i18n import msg

UPLOADED = EventKind("import.uploaded", msg("Uploaded the file “%(name)s” for a preview."))
IMPORTED = EventKind(
    "import.written", msg("Imported “%(name)s” as %(kind)s. New rows: %(new)s, changed: %(changed)s.")
)
DISCARDED = EventKind("import.discarded", msg("Discarded the file “%(name)s” without importing it."))
UNDONE = EventKind("import.undone", msg("Undid import %(number)s."))
ENTERED = EventKind("import.entered", msg("Changed by hand under %(kind)s: %(subject)s."))
REMOVED = EventKind("import.removed", msg("Removed by hand under %(kind)s: %(subject)s."))
