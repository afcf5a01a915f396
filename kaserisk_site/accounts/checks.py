"""The demand for a second factor."""

from allauth.mfa.models import Authenticator
from allauth.mfa.signals import authenticator_added
from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.dispatch import receiver
from django.http import HttpRequest
from django.utils import timezone

from audit.trail.services import PRECONDITIONS
from core.access import Actor, Permission, user_of
from core.errors import Forbidden
from core.i18n import msg
from core.models import User

GUARDED = frozenset({Permission.VOTE, Permission.CLOSE_VOTE, Permission.PUBLISH})


def has_second_factor(user: User) -> bool:
    return Authenticator.objects.filter(user=user, type=Authenticator.Type.TOTP).exists()


def require_second_factor(actor: Actor, permission: Permission) -> None:
    """An account with an authenticator app gave its code to sign in: setting one up ends older sessions."""
    user = user_of(actor)
    if settings.REQUIRE_TOTP and permission in GUARDED and user and not has_second_factor(user):
        raise Forbidden(
            msg("Voting and publishing need an authenticator app. Set one up on your account's page.")
        )


@receiver(authenticator_added)
def end_other_sessions(request: HttpRequest, user: User, **_: object) -> None:
    """They were opened with the password alone."""
    for session in Session.objects.filter(expire_date__gt=timezone.now()).exclude(
        pk=request.session.session_key
    ):
        if session.get_decoded().get(SESSION_KEY) == str(user.pk):
            session.delete()


PRECONDITIONS.add("second factor", require_second_factor)
