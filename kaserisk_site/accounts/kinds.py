"""An account whose password or e-mail address an administrator replaced waits before it decides again."""

from audit.approvals.models import Approval, Outcome
from audit.approvals.services import ApprovalKind, latest, request_approval, second_person_needed
from audit.trail.models import Event
from audit.trail.services import PRECONDITIONS
from committee.mail.services import post
from committee.members.models import Seat
from core import clock
from core.access import COMMAND_LINE, Actor, Permission, Role, user_of
from core.errors import Forbidden
from core.i18n import Message, msg
from core.models import User
from kaserisk_site.accounts.events import ACCOUNT_CHANGED, ACCOUNT_CREATED, PASSWORD_CHANGED

DECIDING = frozenset({Permission.VOTE, Permission.CLOSE_VOTE, Permission.PUBLISH, Permission.APPROVE})
_BARRED = (Outcome.WAITING, Outcome.DECLINED)
RETURN = ApprovalKind(
    "return",
    msg("An account's return"),
    suspect_events=(ACCOUNT_CREATED.name, ACCOUNT_CHANGED.name, PASSWORD_CHANGED.name),
)


def after_replacing(actor: Actor, user: User, what: Message, reason: str, earlier_address: str = "") -> None:
    """Tell the holder, and ask a second person. `earlier_address` is where the holder could be reached."""
    if actor in (COMMAND_LINE, user):
        return
    news = msg(
        "%(administrator)s has replaced the %(what)s of %(name)s.", administrator=actor, what=what, name=user
    )
    lines = [news, msg("If you did not ask for this, tell the chair and the secretary at once.")]
    if second_person_needed() and _may_decide(user):
        summary = msg(
            "%(news)s Approve only after its holder has confirmed that they asked for this.", news=news
        )
        request_approval(actor, RETURN, user.username, summary, reason=reason, involved=[user.pk])
        lines.append(msg("You can vote, publish and approve again once a second person has approved."))
    key = f"replaced {clock.now():%Y-%m-%d %H:%M:%S.%f} {bool(earlier_address)}"
    post(key, [user], msg("Your account was changed"), lines, "/work/", address=earlier_address)


def readmit(user: User) -> None:
    """The server's command line is trusted with accounts, so a password set there ends the wait."""
    unapproved = Approval.objects.filter(kind=RETURN.name, subject=user.username, outcome__in=_BARRED)
    unapproved.update(outcome=Outcome.LAPSED, answered_at=clock.now())


def require_return(actor: Actor, permission: Permission) -> None:
    if permission in DECIDING and (user := user_of(actor)):
        request = latest(RETURN, user.username)
        if request and request.outcome in _BARRED and second_person_needed():
            raise Forbidden(
                msg(
                    "An administrator replaced your password or e-mail address. You can vote, publish and "
                    "approve again once a second person has approved your return."
                )
            )


def _may_decide(user: User) -> bool:
    """Whether it has ever had a seat or a deciding role, so that taking one away first gains nothing."""
    roles = Event.objects.filter(kind__in=(ACCOUNT_CREATED.name, ACCOUNT_CHANGED.name), subject=user.username)
    held = {
        role for after in roles.values_list("after", flat=True) for role in (after or {}).get("roles", ())
    }
    held.update(user.groups.values_list("name", flat=True))
    return bool(held & {Role.STAFF, Role.SECRETARY}) or Seat.objects.filter(user=user).exists()


PRECONDITIONS.add("return of an account", require_return)
