from dataclasses import dataclass

from django.db.models import Exists, OuterRef, QuerySet, Subquery

from committee.proposals.models import Proposal, Revision, State
from committee.proposals.queries import authors
from committee.voting.models import Elector, Poll, Vote
from committee.voting.tally import Choice, Tally
from core.models import User


@dataclass(frozen=True)
class Standing:
    """Where a vote stands on one revision: each elector with the vote that counts, and their tally."""

    poll: Poll
    revision: Revision
    ballots: list[tuple[Elector, Vote | None]]
    tally: Tally


def standing(proposal: Proposal) -> Standing | None:
    """The vote on the latest revision; None before the vote opens."""
    poll = Poll.objects.filter(proposal=proposal).first()
    if poll is None:
        return None
    revision = proposal.latest_revision()
    latest = {vote.member_id: vote for vote in revision.votes.order_by("pk")}
    ballots = [
        (elector, latest.get(elector.user_id))
        for elector in poll.electors.select_related("user").order_by("pk")
    ]
    tally = Tally(
        {elector.user_id: Choice(vote.choice) if vote else None for elector, vote in ballots},
        next((elector.user_id for elector, _vote in ballots if elector.is_chair), None),
        authors(proposal),
        poll.quorum,
        poll.majority,
    )
    return Standing(poll, revision, ballots, tally)


def all_votes(proposal: Proposal) -> QuerySet[Vote]:
    """Every vote ever cast on the proposal, the newest first."""
    votes = Vote.objects.filter(revision__proposal=proposal).select_related("member", "revision")
    return votes.defer("revision__changes").order_by("-pk")


def awaiting(member: User) -> QuerySet[Proposal]:
    """Open votes in which the member has not voted on the latest revision, the nearest deadline first."""
    latest = Revision.objects.filter(proposal=OuterRef("pk")).order_by("-number").values("pk")[:1]
    open_votes = Proposal.objects.filter(state=State.IN_VOTE, poll__electors__user=member).annotate(
        latest=Subquery(latest)
    )
    voted = Vote.objects.filter(member=member, revision=OuterRef("latest"))
    return open_votes.filter(~Exists(voted)).select_related("poll").order_by("poll__deadline", "pk")
