"""Who may have a seat, and the moment at which it begins to count."""

from django.forms import model_to_dict

from audit.trail.services import record
from committee.members.events import SEAT_GIVEN
from committee.members.models import Committee, Seat
from core.access import Actor, Role, roles_of
from core.errors import Refused
from core.i18n import msg


def check_seat(seat: Seat) -> None:
    """Refuse a seat that clashes with a role or with another seat, even one that is still waiting."""
    if Role.SECRETARY in roles_of(seat.user):
        raise Refused(msg("%(name)s is a secretary, and a secretary has no vote.", name=seat.user))
    others = Seat.objects.overlapping(seat.first_day, seat.last_day).filter(committee=seat.committee)
    others = others.exclude(pk=seat.pk)
    if others.filter(user=seat.user).exists():
        raise Refused(msg("%(name)s already has a seat on those days. End it first.", name=seat.user))
    if seat.is_chair and (chair := others.filter(is_chair=True).first()):
        raise Refused(msg("%(name)s is the chair on those days. End that seat first.", name=chair.user))


def take_seat(actor: Actor, seat: Seat, reason: str) -> None:
    """Make a seat count, inside an action."""
    check_seat(seat)
    seat.is_waiting = False
    seat.save()
    record(
        actor,
        SEAT_GIVEN,
        subject=seat.user.username,
        after=model_to_dict(seat, exclude=["is_waiting"]),
        reason=reason,
        params={"committee": Committee(seat.committee).label},
    )
