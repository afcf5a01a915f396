from collections.abc import Iterator

from committee.members.models import Seat, SeatQuerySet, VotingRules
from core import clock
from core.access import Actor, Role, user_of
from core.models import User


def sitting(committee: str) -> SeatQuerySet:
    """Today's seats. A closed account holds none, and neither does a secretary, who has no vote."""
    return (
        _held_today()
        .filter(committee=committee)
        .select_related("user")
        .order_by("-is_chair", "user__username")
    )


def seat_of(actor: Actor, committee: str) -> Seat | None:
    user = user_of(actor)
    return sitting(committee).filter(user=user).first() if user else None


def rules_of(committee: str) -> VotingRules:
    return VotingRules.objects.filter(committee=committee).first() or VotingRules(committee=committee)


def seat_roles(user: User) -> Iterator[Role]:
    """The roles that a person's seats give today."""
    for is_chair in _held_today().filter(user=user).values_list("is_chair", flat=True):
        yield Role.MEMBER
        if is_chair:
            yield Role.CHAIR


def _held_today() -> SeatQuerySet:
    return (
        Seat.objects.on(clock.today()).filter(user__is_active=True).exclude(user__groups__name=Role.SECRETARY)
    )
