"""What the trail records about accounts. Signing in is allauth's work, so its signals are the only hook."""

from typing import Any

from allauth.account import signals as account_signals
from allauth.account.adapter import get_adapter
from allauth.mfa import signals as mfa_signals
from django.contrib.auth import signals as auth_signals
from django.dispatch import receiver
from django.http import HttpRequest

from audit.trail.services import EventKind, record
from core.access import SYSTEM
from core.i18n import msg
from core.models import User

ACCOUNT_CREATED = EventKind("account.created", msg("The account %(subject)s was created."))
ACCOUNT_CHANGED = EventKind("account.changed", msg("The account %(subject)s was changed."))
PASSWORD_CHANGED = EventKind("account.password_changed", msg("The password of %(subject)s was changed."))
SIGNED_IN = EventKind("account.signed_in", msg("%(subject)s signed in from %(address)s."))
SIGNED_OUT = EventKind("account.signed_out", msg("%(subject)s signed out."))
SIGN_IN_FAILED = EventKind(
    "account.sign_in_failed", msg("Signing in as %(subject)s from %(address)s failed.")
)
FACTOR_ADDED = EventKind("account.second_factor_added", msg("%(subject)s set up an authenticator app."))
FACTOR_REMOVED = EventKind(
    "account.second_factor_removed", msg("The authenticator app of %(subject)s was removed.")
)

UNKNOWN_NAME = "(unknown)"  # what was typed may be a password, and the trail can never forget


def record_failed_sign_in(request: HttpRequest | None, name: str) -> None:
    known = User.objects.filter(username__iexact=name).values_list("username", flat=True).first()
    record(SYSTEM, SIGN_IN_FAILED, subject=known or UNKNOWN_NAME, params=_origin(request))


@receiver(account_signals.user_logged_in)
def _signed_in(request: HttpRequest, user: User, **_: Any) -> None:
    record(user, SIGNED_IN, subject=user.username, params=_origin(request))


@receiver(auth_signals.user_logged_out)
def _signed_out(user: User | None, **_: Any) -> None:
    if user:
        record(user, SIGNED_OUT, subject=user.username)


@receiver(auth_signals.user_login_failed)
def _wrong_password(request: HttpRequest | None, credentials: dict[str, str], **_: Any) -> None:
    record_failed_sign_in(request, credentials.get("username", ""))


@receiver(mfa_signals.authentication_failed)
def _wrong_code(request: HttpRequest, user: User, **_: Any) -> None:
    record_failed_sign_in(request, user.username)


@receiver(account_signals.password_changed)
def _password_changed(user: User, **_: Any) -> None:
    record(user, PASSWORD_CHANGED, subject=user.username)


@receiver([mfa_signals.authenticator_added, mfa_signals.authenticator_removed])
def _factor_changed(signal: object, user: User, authenticator: Any, **_: Any) -> None:
    if authenticator.type == "totp":
        record(
            user,
            FACTOR_ADDED if signal is mfa_signals.authenticator_added else FACTOR_REMOVED,
            subject=user.username,
        )


def _origin(request: HttpRequest | None) -> dict[str, str]:
    return {"address": get_adapter().get_client_ip(request) if request else "?"}
