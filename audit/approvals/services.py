"""Asking for a second person, and answering. A feature declares an `ApprovalKind` in its `kinds` module."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import timedelta

from django.db.models import QuerySet

from audit.approvals import events
from audit.approvals.models import Approval, Exemption, Outcome
from audit.trail.models import Event
from audit.trail.services import action, record
from core import clock
from core.access import Actor, Permission, may, user_of
from core.errors import Forbidden, Refused, Stale, required_reason
from core.i18n import Message, msg
from core.models import User
from core.registry import Registry

Effect = Callable[[Actor, Approval], object]

APPROVAL_KINDS: Registry["ApprovalKind"] = Registry("kind of approval")
WAIVERS: Registry[Callable[[], bool]] = Registry("waiver of the second person")
"""Each says whether a decision has turned the rule off."""
ON_REQUEST: Registry[Callable[[Approval], None]] = Registry("listener to requests for approval")

LATELY = timedelta(days=7)


@dataclass(frozen=True)
class ApprovalKind:
    """A change that can wait for a second person. Its effects run in the transaction of the answer."""

    name: str
    label: Message
    approved: Effect = lambda actor, approval: None
    declined: Effect = lambda actor, approval: None
    suspect_events: tuple[str, ...] = ()
    """An account cannot approve if one of those involved has lately caused such an event to it."""

    def __post_init__(self) -> None:
        APPROVAL_KINDS.add(self.name, self)


def is_exempt() -> bool:
    """Whether this is an upgraded installation whose secretary has not turned the rule on."""
    return Exemption.objects.exists()


def second_person_needed() -> bool:
    return not is_exempt() and not any(waived() for waived in WAIVERS.values())


def waiting(kind: ApprovalKind | None = None) -> QuerySet[Approval]:
    """The requests that have no answer, the oldest first."""
    found = Approval.objects.filter(outcome=Outcome.WAITING).order_by("pk")
    return found.filter(kind=kind.name) if kind else found


def latest(kind: ApprovalKind, subject: object) -> Approval | None:
    return Approval.objects.filter(kind=kind.name, subject=str(subject)).order_by("pk").last()


def objection(user: User, approval: Approval) -> Message | None:
    """Why this person cannot be the second one, if they cannot."""
    if not may(user, Permission.APPROVE):
        return msg("The second person is someone from staff or the Committee.")
    if approval.involved.filter(pk=user.pk).exists():
        return msg("You had a part in this change, so someone else must approve it.")
    handled = Event.objects.filter(
        kind__in=APPROVAL_KINDS[approval.kind].suspect_events,
        subject=user.username,
        user__in=approval.involved.exclude(pk=user.pk),
        at__gt=approval.requested_at - LATELY,
    )
    if handled.exists():
        return msg(
            "Whoever made this change has lately set up your account, so someone else must approve it."
        )
    return None


@action()
def request_approval(
    actor: Actor,
    kind: ApprovalKind,
    subject: object,
    summary: Message,
    *,
    reason: str = "",
    involved: Iterable[int] = (),
    address: str = "",
) -> Approval:
    """Leave a change waiting. The request takes the place of any earlier one for the same subject."""
    earlier = waiting(kind).filter(subject=str(subject)).values_list("involved", flat=True)
    people = {*involved, *earlier, *(user.pk for user in [user_of(actor)] if user)} - {None}
    lapse(kind, subject)
    approval = Approval.objects.create(
        kind=kind.name,
        subject=str(subject),
        summary=summary.to_json(),
        reason=reason,
        address=address,
        requested_by=actor.username,
        requested_at=clock.now(),
    )
    approval.involved.set(people)
    record(
        actor, events.REQUESTED, subject=f"approval {approval.pk}", reason=reason, params={"what": summary}
    )
    for listener in ON_REQUEST.values():
        listener(approval)
    return approval


def lapse(kind: ApprovalKind, subject: object) -> None:
    """End the request for a change that has been overtaken, inside the action that overtakes it."""
    waiting(kind).filter(subject=str(subject)).update(outcome=Outcome.LAPSED, answered_at=clock.now())


@action(Permission.APPROVE)
def approve(actor: User, approval_id: int, reason: str = "") -> Approval:
    """Make the change take effect."""
    approval = _unanswered(approval_id)
    if why := objection(actor, approval):
        raise Forbidden(why)
    _answer(actor, approval, Outcome.APPROVED, reason.strip())
    APPROVAL_KINDS[approval.kind].approved(actor, approval)
    return approval


@action(Permission.APPROVE)
def decline(actor: User, approval_id: int, reason: str) -> Approval:
    """Refuse the change. Those who made it may do so too, to take it back."""
    approval = _unanswered(approval_id)
    _answer(actor, approval, Outcome.DECLINED, required_reason(reason))
    APPROVAL_KINDS[approval.kind].declined(actor, approval)
    return approval


@action(Permission.KEEP_COMMITTEE)
def turn_on(actor: Actor) -> None:
    """End an upgraded installation's exemption. Only a decision turns the rule off again."""
    if not is_exempt():
        raise Refused(msg("The rule of the second person has already been turned on."))
    Exemption.objects.all().delete()
    record(actor, events.TURNED_ON)


def _unanswered(approval_id: int) -> Approval:
    approval = Approval.objects.get(pk=approval_id)
    if not approval.is_waiting:
        raise Stale(
            msg("This request no longer waits: %(outcome)s.", outcome=Outcome(approval.outcome).label)
        )
    return approval


def _answer(actor: Actor, approval: Approval, outcome: Outcome, reason: str) -> None:
    approval.outcome, approval.answer = outcome, reason
    approval.answered_by, approval.answered_at = actor.username, clock.now()
    approval.save()
    kind = events.APPROVED if outcome is Outcome.APPROVED else events.DECLINED
    record(actor, kind, subject=f"approval {approval.pk}", reason=reason, params={"what": approval.words})
