"""The Committee for tests: its people, and the way from a draft to publication."""

from dataclasses import dataclass

from audit.approvals import services as approvals
from committee.decisions.services import close_vote, publish
from committee.members.kinds import NEW_SEAT
from committee.members.models import Committee, Seat
from committee.members.services import give_seat
from committee.voting.services import cast_vote, open_vote
from core import clock
from core.access import Role
from core.models import User
from tests.accounts import make_account
from tests.register import LONG_AGO, adopt, put

__all__ = ["People", "adopt", "approve", "pass_proposal", "put", "seat_committee", "seat_member", "vote"]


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
    for user in (*users[1:], users[0]):  # after the chair, a seat waits for a second person
        if not Seat.objects.filter(committee=committee, user=user).exists():
            seat_member(secretary, committee, user, first_day=LONG_AGO, is_chair=user is users[0])
    return People(users[0], users[1:], secretary)


def seat_member(secretary, committee, user, **terms):
    """Give a seat, and have someone who sits approve it if it has to wait."""
    given = give_seat(secretary, committee, user, **terms)
    if given.is_waiting:
        others = Seat.objects.on(clock.today()).exclude(user=user).order_by("-is_chair", "pk")
        second = others[0].user if others else make_account("second-person", Role.STAFF)
        approvals.approve(second, approvals.latest(NEW_SEAT, given.pk).pk)
        given.refresh_from_db()
    return given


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
