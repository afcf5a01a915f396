from django.db.models import Count, Exists, OuterRef, Q, QuerySet

from audit.trail.models import Event
from committee.members.queries import seat_of
from committee.proposals.events import DRAFTED
from committee.proposals.models import EDITABLE, OPEN, Attention, Item, Proposal
from core.access import Actor, Role, roles_of, user_of
from core.tables import containing


def authors(proposal: Proposal) -> set[int]:
    """The accounts that wrote or edited the proposal, chose its values, or did so for its original."""
    own = {pk for pk in proposal.revisions.values_list("author", flat=True) if pk is not None}
    drafted = Event.objects.filter(kind=DRAFTED.name, subject=proposal.label).values_list("after", flat=True)
    own.update(pk for after in drafted if after for pk in after.get("coauthors", ()))
    return own | authors(proposal.copied_from) if proposal.copied_from else own


def may_edit(actor: Actor, committee: str) -> bool:
    """Staff work on any proposal; a member on those of their own committee."""
    return Role.STAFF in roles_of(actor) or seat_of(actor, committee) is not None


def is_officer(actor: Actor, proposal: Proposal) -> bool:
    """Whether the actor is the secretary, or chairs the proposal's committee."""
    seat = seat_of(actor, proposal.committee)
    return bool(seat and seat.is_chair) or Role.SECRETARY in roles_of(actor)


def may_withdraw(actor: Actor, proposal: Proposal) -> bool:
    """Officers may withdraw what is not yet published, and authors what is not yet decided.

    Staff count as the authors of what the schedule or the command line drafted.
    """
    if proposal.state in OPEN and is_officer(actor, proposal):
        return True
    roles, user = roles_of(actor), user_of(actor)
    if proposal.created_by_id is None:
        return Role.STAFF in roles and proposal.state in EDITABLE
    is_author = user is not None and user.pk == proposal.created_by_id
    return is_author and bool(roles & {Role.STAFF, Role.MEMBER}) and proposal.state in EDITABLE


def mentioning(found: QuerySet[Proposal], word: str) -> QuerySet[Proposal]:
    """Those with `word` as their number, in their title or grounds, or in an item's subject or reason."""
    items = Item.objects.filter(containing(word, "instrument", "group", "reason"), proposal=OuterRef("pk"))
    number = word.upper().removeprefix("P-")
    numbered = Q(pk=int(number)) if number.isdecimal() and len(number) < 10 else Q(pk__in=[])
    return found.filter(numbered | containing(word, "title", "summary") | Q(Exists(items)))


def attention_counts(proposal: Proposal) -> dict[Attention, int]:
    """How many items stand at each rank of attention."""
    counted = dict(proposal.items.order_by().values_list("attention").annotate(count=Count("pk")))
    return {rank: counted.get(rank, 0) for rank in Attention}
