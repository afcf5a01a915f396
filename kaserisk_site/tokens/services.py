"""Making and revoking tokens."""

import secrets
from collections.abc import Iterable
from datetime import date

from audit.trail.services import action, record
from core import clock
from core.access import Actor, Permission, Role, permissions_of, require, roles_of
from core.errors import Forbidden, InvalidInput, Refused
from core.i18n import msg
from core.models import User
from kaserisk_site.tokens.checks import closed_to_tokens
from kaserisk_site.tokens.events import TOKEN_MADE, TOKEN_REVOKED
from kaserisk_site.tokens.models import Token, digest_of

PREFIX = "kaserisk_"  # lets a scanner recognise a leaked secret


def grantable(actor: Actor, user: User) -> list[Permission]:
    """The scopes that `actor` may give a token of `user`.

    A trading system cannot sign in, so an administrator makes its tokens, but never a person's.
    """
    held = permissions_of(user) - {Permission.SIGNED_IN, Permission.MANAGE_ACCOUNTS} - closed_to_tokens()
    if actor != user:
        held &= {Permission.FEED_QUOTES} if Role.TRADING_SYSTEM in roles_of(user) else set()
    return [each for each in Permission if each in held]


@action(Permission.SIGNED_IN)
def make_token(
    actor: Actor, user: User, *, name: str, scopes: Iterable[str], last_day: date | None = None
) -> str:
    """Give the secret of a new token. It cannot be had again."""
    if actor != user:
        require(actor, Permission.MANAGE_ACCOUNTS)
    wanted = sorted(set(map(str, scopes)))
    if beyond := set(wanted) - set(grantable(actor, user)):
        raise Forbidden(msg("This token cannot have the scope “%(scope)s”.", scope=min(beyond)))
    if not wanted:
        raise InvalidInput(msg("Choose at least one scope."))
    if last_day and last_day < clock.today():
        raise InvalidInput(msg("The deadline, %(day)s, has already passed.", day=last_day))
    secret = PREFIX + secrets.token_urlsafe(32)
    token = Token.objects.create(
        user=user,
        name=name,
        digest=digest_of(secret),
        scopes=wanted,
        created_at=clock.now(),
        last_day=last_day,
    )
    record(
        actor,
        TOKEN_MADE,
        subject=str(token),
        after={"scopes": wanted, "last_day": last_day},
        params=_named(token),
    )
    return secret


@action(Permission.SIGNED_IN)
def revoke_token(actor: Actor, token: Token) -> None:
    """One's own, or for an administrator anyone's."""
    if actor != token.user:
        require(actor, Permission.MANAGE_ACCOUNTS)
    if not Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=clock.now()):
        raise Refused(msg("This token has been revoked already."))
    record(actor, TOKEN_REVOKED, subject=str(token), params=_named(token))


def _named(token: Token) -> dict[str, str]:
    return {"name": token.name, "account": token.user.username}
