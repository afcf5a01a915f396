"""The vote's part of a proposal's page."""

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from committee.members.queries import seat_of
from committee.proposals.models import Attention, Proposal, State
from committee.proposals.queries import is_officer, may_edit
from committee.proposals.rules import outdated_basis
from committee.voting.queries import all_votes, standing
from committee.voting.services import USUAL_TIME_TO_VOTE, latest_deadline
from committee.voting.tables import VOTES, vote_badge
from committee.voting.tally import Choice
from core import clock
from core.access import actor_of
from core.panels import panel


@panel("proposal", order=70)
def next_step(request: HttpRequest, proposal: Proposal) -> SafeString:
    """Where the vote stands, and the one thing that this person can do about it now."""
    user, vote = actor_of(request), standing(proposal)
    seat, officer = seat_of(user, proposal.committee), is_officer(user, proposal)
    context = {
        "proposal": proposal,
        "revision": vote.revision if vote else proposal.latest_revision(),
        "is_officer": officer,
        "may_open": proposal.state == State.DRAFT and (officer or may_edit(user, proposal.committee)),
        "missing": proposal.state == State.DRAFT
        and proposal.items.filter(attention=Attention.NO_VALUE).count(),
        "outdated": outdated_basis(proposal),
        "usual_deadline": min(clock.today() + USUAL_TIME_TO_VOTE, latest_deadline(proposal)),
        "latest_deadline": latest_deadline(proposal),
    }
    if vote:
        own = {elector.user_id: cast for elector, cast in vote.ballots}
        is_open = proposal.state == State.IN_VOTE
        may_vote = is_open and seat is not None and user.pk in own
        context |= {
            "vote": vote,
            "ballots": [(elector, cast, vote_badge(cast)) for elector, cast in vote.ballots],
            "choices": list(Choice),
            "may_vote": may_vote,
            "own_vote": own.get(user.pk),
            "earlier_vote": may_vote and not own[user.pk] and all_votes(proposal).filter(member=user).first(),
            "may_close": is_open and seat is not None and seat.is_chair,
        }
    return render_to_string("committee/voting/next_step.html", context, request)


@panel("proposal", order=80)
def every_vote(request: HttpRequest, proposal: Proposal) -> SafeString | None:
    votes = VOTES.bind(request, all_votes(proposal))
    return (
        render_to_string("committee/voting/every_vote.html", {"votes": votes}, request)
        if votes.page
        else None
    )
