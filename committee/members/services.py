"""The secretary keeps membership and the voting rules."""

from datetime import date, timedelta
from decimal import Decimal

from django.forms import model_to_dict

from audit.trail.services import action, record
from committee.members.events import RULES_CHANGED, SEAT_ENDED, SEAT_GIVEN
from committee.members.models import Committee, Seat, VotingRules
from committee.members.queries import rules_of
from core import clock
from core.access import Actor, Permission, Role, roles_of
from core.errors import InvalidInput, Refused
from core.i18n import msg
from core.models import User


@action(Permission.KEEP_COMMITTEE)
def give_seat(
    actor: Actor,
    committee: str,
    user: User,
    *,
    first_day: date,
    last_day: date | None = None,
    is_chair: bool = False,
    reason: str = "",
) -> Seat:
    """Seat `user` for a term. A vote that is already open keeps its electorate."""
    if last_day and last_day < first_day:
        raise InvalidInput(
            msg("The last day, %(last)s, is before the first, %(first)s.", last=last_day, first=first_day)
        )
    if Role.SECRETARY in roles_of(user):
        raise Refused(msg("%(name)s is a secretary, and a secretary has no vote.", name=user))
    overlapping = Seat.objects.between(first_day, last_day).filter(committee=committee)
    if overlapping.filter(user=user).exists():
        raise Refused(msg("%(name)s already has a seat on those days. End it first.", name=user))
    if is_chair and (chair := overlapping.filter(is_chair=True).first()):
        raise Refused(msg("%(name)s is the chair on those days. End that seat first.", name=chair.user))
    seat = Seat.objects.create(
        committee=committee, user=user, is_chair=is_chair, first_day=first_day, last_day=last_day
    )
    record(
        actor,
        SEAT_GIVEN,
        subject=user.username,
        after=model_to_dict(seat),
        reason=reason,
        params={"committee": Committee(committee).label},
    )
    return seat


@action(Permission.KEEP_COMMITTEE)
def end_seat(actor: Actor, seat: Seat, *, last_day: date, reason: str) -> Seat:
    """Set a seat's last day. Yesterday ends it at once; days before that are history and stay."""
    seat.refresh_from_db()
    earliest = max(clock.today(), seat.first_day) - timedelta(days=1)
    if last_day < earliest:
        raise InvalidInput(msg("This seat cannot end before %(day)s.", day=earliest))
    if seat.last_day and last_day > seat.last_day:
        raise Refused(
            msg("This seat already ends on %(day)s. To extend it, give a new seat.", day=seat.last_day)
        )
    before = model_to_dict(seat)
    seat.last_day = last_day
    seat.save()
    params = {"committee": Committee(seat.committee).label, "day": last_day}
    record(
        actor,
        SEAT_ENDED,
        subject=seat.user.username,
        before=before,
        after=model_to_dict(seat),
        reason=reason,
        params=params,
    )
    return seat


@action(Permission.KEEP_COMMITTEE)
def set_voting_rules(
    actor: Actor, committee: str, *, quorum: Decimal, majority: Decimal, reason: str
) -> VotingRules:
    """Change the rules for votes opened from now on. Both figures are in percent and must be exceeded."""
    if not 0 <= quorum < 100:
        raise InvalidInput(msg("The quorum must be from 0 to below 100, not %(value)s.", value=quorum))
    if not 50 <= majority < 100:
        raise InvalidInput(msg("The majority must be from 50 to below 100, not %(value)s.", value=majority))
    rules = rules_of(committee)
    before = {"quorum": rules.quorum, "majority": rules.majority}
    rules.quorum, rules.majority = quorum, majority
    rules.save()
    after = {"quorum": quorum, "majority": majority}
    record(
        actor,
        RULES_CHANGED,
        subject=committee,
        before=before,
        after=after,
        reason=reason,
        params={"committee": Committee(committee).label},
    )
    return rules
