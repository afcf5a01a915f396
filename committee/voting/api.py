from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpRequest

from committee.proposals.api import PROPOSAL, proposal
from committee.proposals.models import Proposal
from committee.voting import queries, services
from committee.voting.models import Vote
from committee.voting.views import OpenForm, VoteForm
from core.access import Permission, actor_of
from core.api import BooleanField, CharField, DateField, IntegerField, NestedField, Routes, serializer

routes = Routes("Voting")

VOTE = serializer("Vote", Vote, "*", member="member__username", revision="revision__number")
BALLOT = serializer(
    "Ballot",
    member=CharField("elector__user__username"),
    is_chair=BooleanField("elector__is_chair"),
    choice=CharField("vote__choice", allow_null=True),
)
POLL = serializer(
    "Poll",
    deadline=DateField("poll__due"),
    seen=CharField("revision__hash", "The revision that is being voted on."),
    voted=IntegerField("tally__voted"),
    needed=IntegerField("tally__needed"),
    has_majority=BooleanField("tally__has_majority"),
    obstacle=CharField("tally__obstacle", "Why the vote cannot be closed yet.", allow_null=True),
    ballots=NestedField(
        BALLOT, lambda each: [{"elector": elector, "vote": vote} for elector, vote in each.ballots], many=True
    ),
)


@routes.rows("proposals/awaiting/", PROPOSAL)
def awaiting(request: HttpRequest) -> QuerySet[Proposal]:
    """The open votes in which the caller has still to vote."""
    return queries.awaiting(actor_of(request)).select_related("decision")


@routes.get("proposals/<int:id>/poll/", POLL)
def poll(request: HttpRequest, id: int) -> queries.Standing:
    """Where the vote stands on the latest revision."""
    if standing := queries.standing(proposal(request, id)):
        return standing
    raise Http404


@routes.post("proposals/<int:id>/open/", POLL, Permission.READ, body=OpenForm)
def open_vote(request: HttpRequest, id: int, **values: Any) -> queries.Standing:
    """Put a complete draft to the vote. It also needs `propose` or `keep_committee`."""
    services.open_vote(actor_of(request), proposal(request, id), **values)
    return poll(request, id)


@routes.rows("proposals/<int:id>/votes/", VOTE)
def votes(request: HttpRequest, id: int) -> QuerySet[Vote]:
    """Every vote ever cast on a proposal, the latest first."""
    return queries.all_votes(proposal(request, id))


@routes.post("proposals/<int:id>/votes/", VOTE, Permission.VOTE, body=VoteForm, status=201)
def vote(request: HttpRequest, id: int, **values: Any) -> Vote:
    """Vote, or change one's vote. It is refused unless `seen` is the latest revision's hash."""
    return services.cast_vote(actor_of(request), proposal(request, id), **values)


urlpatterns = routes.patterns()
