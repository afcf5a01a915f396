"""A new seat as a change that waits for a second person."""

from audit.approvals.models import Approval
from audit.approvals.services import ApprovalKind
from committee.members.models import Seat
from committee.members.seating import take_seat
from core.access import Actor
from core.i18n import msg


def _approved(actor: Actor, approval: Approval) -> None:
    take_seat(actor, Seat.objects.get(pk=int(approval.subject)), approval.reason)


def _declined(actor: Actor, approval: Approval) -> None:
    Seat.objects.filter(pk=int(approval.subject), is_waiting=True).delete()


NEW_SEAT = ApprovalKind("seat", msg("A new seat"), _approved, _declined)
