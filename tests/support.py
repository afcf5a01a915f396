"""The Committee for tests: its people, and the way from a draft to publication."""

from dataclasses import dataclass

from committee.decisions.services import close_vote, publish
from committee.members.models import Committee, Seat
from committee.members.services import give_seat
from committee.voting.services import cast_vote, open_vote
from core.access import Role
from core.models import User
from tests.accounts import make_account
from tests.register import LONG_AGO, adopt, put

__all__ = ["People", "adopt", "approve", "pass_proposal", "put", "seat_committee", "vote"]


@dataclass(frozen=True)
class People:
    chair: User
    members: list[User]
    secretary: User


def seat_committee(committee=Committee.MARKET_RISK, members=2):
    """A chair and `members` more members, seated if they are not yet."""
    secretary = make_account("secretary", Role.SECRETARY)
    prefix = "" if committee == Committee.MARKET_RISK else "indices-"
    users = [make_account(prefix + name) for name in ("chair", *(f"member-{n + 1}" for n in range(members)))]
    for user in users:
        if not Seat.objects.filter(committee=committee, user=user).exists():
            give_seat(secretary, committee, user, first_day=LONG_AGO, is_chair=user is users[0])
    return People(users[0], users[1:], secretary)


def vote(member, proposal, choice="for", reason=""):
    return cast_vote(member, proposal, choice, seen=proposal.latest_revision().hash, reason=reason)


def approve(proposal):
    """Open the vote if need be, have everyone vote for, and close it."""
    people = seat_committee(proposal.committee)
    proposal.refresh_from_db()
    if proposal.state == "draft":
        open_vote(people.secretary, proposal)
    for member in (people.chair, *people.members):
        vote(member, proposal)
    return close_vote(people.chair, proposal, seen=proposal.latest_revision().hash)


def pass_proposal(proposal):
    """Approve and publish through the real workflow. Returns the notice."""
    approve(proposal)
    return publish(seat_committee(proposal.committee).secretary, proposal)
