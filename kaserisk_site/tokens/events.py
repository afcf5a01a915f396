from audit.trail.services import EventKind
from core.i18n import msg

TOKEN_MADE = EventKind("token.made", msg("The token “%(name)s” was made for %(account)s."))
TOKEN_REVOKED = EventKind("token.revoked", msg("The token “%(name)s” of %(account)s was revoked."))
