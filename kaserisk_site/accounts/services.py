"""Creating and changing accounts. An account is switched off, never deleted: the trail refers to it."""

from collections.abc import Iterable
from typing import Any

from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.models import Group
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from audit.trail.services import action, record
from core.access import ACCOUNT_ROLES, COMMAND_LINE, Actor, Permission, Role
from core.errors import Forbidden, InvalidInput
from core.i18n import msg
from core.models import User
from kaserisk_site.accounts.events import ACCOUNT_CHANGED, ACCOUNT_CREATED, FACTOR_REMOVED, PASSWORD_CHANGED
from kaserisk_site.accounts.kinds import after_replacing, readmit

DETAILS = ("first_name", "last_name", "email", "language", "is_active")


@action(Permission.MANAGE_ACCOUNTS)
def create_account(
    actor: Actor, username: str, *, password: str = "", roles: Iterable[str] = (), **details: Any
) -> User:
    """Add an account with any of `DETAILS`. Without a password it can only use single sign-on or a token."""
    if User.objects.filter(username__iexact=username).exists():
        raise InvalidInput(msg("The account name “%(name)s” is taken.", name=username))
    user = User(username=username)
    user.set_unusable_password()
    _save(user, roles, details)
    if password:
        _set_password(user, password)
    record(actor, ACCOUNT_CREATED, subject=user.username, after=describe(user))
    return user


@action(Permission.MANAGE_ACCOUNTS)
def change_account(
    actor: Actor, username: str, *, roles: Iterable[str] | None = None, reason: str = "", **details: Any
) -> User:
    """Change the roles or any of `DETAILS`. Nobody changes their own roles or switches themselves off."""
    user = _account(username)
    before = describe(user)
    _save(user, before["roles"] if roles is None else roles, details)
    after = describe(user)
    if user == actor and any(before[name] != after[name] for name in ("roles", "is_active")):
        raise Forbidden(
            msg("You cannot change your own roles or switch yourself off. Ask another administrator.")
        )
    if before["email"] != after["email"]:
        SocialAccount.objects.filter(user=user).delete()  # the link was made for the old address
    if before != after:
        record(actor, ACCOUNT_CHANGED, subject=user.username, before=before, after=after, reason=reason)
    if before["email"] != after["email"]:
        after_replacing(actor, user, msg("e-mail address"), reason, before["email"])
    return user


@action(Permission.SIGNED_IN)
def choose_language(user: User, language: str) -> None:
    """Set the language of one's own e-mail."""
    before, user.language = user.language, language
    if language == before:
        return
    user.save(update_fields=["language"])
    record(
        user,
        ACCOUNT_CHANGED,
        subject=user.username,
        before={"language": before},
        after={"language": language},
    )


@action(Permission.MANAGE_ACCOUNTS)
def set_password(actor: Actor, username: str, password: str, reason: str = "") -> None:
    """Replace a forgotten password, which ends the account's sessions."""
    user = _account(username)
    if user == actor:
        raise Forbidden(msg("Change your own password on your account's page."))
    _set_password(user, password)
    SocialAccount.objects.filter(user=user).delete()  # whoever had the old password may have linked their own
    record(actor, PASSWORD_CHANGED, subject=user.username, reason=reason)
    after_replacing(actor, user, msg("password"), reason)
    if actor == COMMAND_LINE:
        readmit(user)


@action(Permission.MANAGE_ACCOUNTS)
def remove_second_factor(actor: Actor, username: str) -> None:
    """For a lost phone. Only at the server, or an administrator could reset both factors and vote."""
    if actor != COMMAND_LINE:
        raise Forbidden(msg("An authenticator app can be removed only at the server's command line."))
    removed, _ = Authenticator.objects.filter(user=_account(username)).delete()
    if removed:
        record(actor, FACTOR_REMOVED, subject=username)


def describe(user: User) -> dict[str, Any]:
    """An account as the trail records it."""
    roles = sorted(user.groups.filter(name__in=ACCOUNT_ROLES).values_list("name", flat=True))
    return {name: getattr(user, name) for name in DETAILS} | {"roles": roles}


def _account(username: str) -> User:
    user = User.objects.filter(username=username).first()
    if user is None:
        raise InvalidInput(msg("There is no account “%(name)s”.", name=username))
    return user


def _save(user: User, roles: Iterable[str], details: dict[str, Any]) -> None:
    if unknown := details.keys() - DETAILS:
        raise TypeError(f"An account has no {unknown}")
    for name, value in details.items():
        setattr(user, name, value)
    user.email = user.email.strip().lower()
    try:
        user.full_clean()
    except ValidationError as error:
        raise InvalidInput(" ".join(error.messages)) from None
    if user.email and User.objects.filter(email=user.email).exclude(pk=user.pk).exists():
        raise InvalidInput(msg("Another account has the address %(address)s.", address=user.email))
    user.save()
    user.groups.set([_group(role) for role in roles])


def _group(role: str) -> Group:
    if role in (Role.MEMBER, Role.CHAIR):
        raise InvalidInput(msg("Members and chairs get their role from a seat, which the secretary gives."))
    if role not in ACCOUNT_ROLES:
        raise InvalidInput(
            msg("“%(value)s” is not a role. Roles: %(roles)s.", value=role, roles=", ".join(ACCOUNT_ROLES))
        )
    return Group.objects.get_or_create(name=str(role))[0]


def _set_password(user: User, password: str) -> None:
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise InvalidInput(" ".join(error.messages)) from None
    user.set_password(password)
    user.save(update_fields=["password"])
