"""Which identity at the single sign-on provider opens which account."""

from allauth.socialaccount.models import SocialAccount, SocialLogin
from django.http import HttpRequest

from audit.trail.services import EventKind, action, record
from core.access import Permission, Role, roles_of
from core.errors import Refused
from core.i18n import msg
from core.models import User

LINKED = EventKind("account.sso_linked", msg("The account %(subject)s was linked to single sign-on."))
UNLINKED = EventKind("account.sso_unlinked", msg("The account %(subject)s was unlinked from single sign-on."))


def is_for_people(user: User) -> bool:
    """Whether single sign-on may open the account. A program's account is not any one person's."""
    return Role.TRADING_SYSTEM not in roles_of(user)


def is_linked(user: User) -> bool:
    return SocialAccount.objects.filter(user=user).exists()


@action(Permission.SIGNED_IN)
def link(user: User, request: HttpRequest, login: SocialLogin) -> None:
    """Let the identity that the provider has just vouched for open this account."""
    if not is_for_people(user):
        raise Refused(msg("A trading system's account cannot use single sign-on."))
    if login.is_existing:
        if login.user != user:
            raise Refused(msg("This identity is linked to another account."))
        return
    login.connect(request, user)
    record(user, LINKED, subject=user.username, after={"identity": login.account.uid})


@action(Permission.SIGNED_IN)
def unlink(user: User) -> None:
    """Forget the account's identities, unless it would then have no way to sign in."""
    if not user.has_usable_password():
        raise Refused(msg("This account has no password, so it needs single sign-on."))
    if SocialAccount.objects.filter(user=user).delete()[0]:
        record(user, UNLINKED, subject=user.username)
