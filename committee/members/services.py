"""The secretary keeps membership and the voting rules."""

from datetime import date, timedelta
from decimal import Decimal

from django.forms import model_to_dict

from audit.approvals.services import request_approval, second_person_needed
from audit.trail.services import action, record
from committee.members.events import RULES_CHANGED, SEAT_ENDED
from committee.members.kinds import NEW_SEAT
from committee.members.models import Committee, Seat, VotingRules
from committee.members.queries import rules_of
from committee.members.seating import check_seat, take_seat
from core import clock
from core.access import Actor, Permission, Role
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
    """Seat `user` for a term. A vote that is already open keeps its electorate.

    Once the committee has had a chair, the seat waits for a second person.
    """
    if last_day and last_day < first_day:
        raise InvalidInput(
            msg("The last day, %(last)s, is before the first, %(first)s.", last=last_day, first=first_day)
        )
    seat = Seat(committee=committee, user=user, is_chair=is_chair, first_day=first_day, last_day=last_day)
    if not (second_person_needed() and Seat.objects.filter(committee=committee, is_chair=True).exists()):
        take_seat(actor, seat, reason)
        return seat
    check_seat(seat)
    seat.is_waiting = True
    seat.save()
    summary = msg(
        "%(name)s is to sit on the %(committee)s from %(day)s, as: %(role)s.",
        name=user,
        committee=Committee(committee).label,
        day=first_day,
        role=(Role.CHAIR if is_chair else Role.MEMBER).label,
    )
    request_approval(actor, NEW_SEAT, seat.pk, summary, reason=reason, involved=[user.pk])
    return seat


@action(Permission.KEEP_COMMITTEE)
def end_seat(actor: Actor, seat: Seat, *, last_day: date, reason: str) -> Seat:
    """Set a seat's last day. Yesterday ends it at once; days before that are history and stay."""
    seat.refresh_from_db()
    if seat.is_waiting:
        raise Refused(msg("This seat still waits for a second person, who can decline it."))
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
