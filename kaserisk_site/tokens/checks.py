"""A token is one factor, so it cannot do what needs two."""

from django.conf import settings

from audit.trail.services import PRECONDITIONS
from core.access import Actor, Permission, user_of
from core.errors import Forbidden
from core.i18n import msg
from kaserisk_site.accounts.checks import GUARDED


def closed_to_tokens() -> frozenset[Permission]:
    return GUARDED if settings.REQUIRE_TOTP else frozenset()


def refuse_tokens(actor: Actor, permission: Permission) -> None:
    user = user_of(actor)
    if user and user.scopes is not None and permission in closed_to_tokens():
        raise Forbidden(msg("Voting and publishing need an authenticator app, so a token cannot do them."))


PRECONDITIONS.add("no token where a second factor is required", refuse_tokens)
