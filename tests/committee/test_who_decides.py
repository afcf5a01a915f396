"""A role comes from a seat on either committee, so each step must also ask whose proposal it is."""

import pytest

from committee.decisions.models import Decision
from committee.decisions.services import publish
from committee.members.models import Committee
from committee.voting.models import Poll, Vote
from committee.voting.services import open_vote
from core.access import Role
from core.errors import Forbidden, Refused
from riskparams.register.models import Entry
from tests.accounts import make_account
from tests.committee.steps import close, days, drafted, leave, supported
from tests.support import approve, seat_committee, seat_member, vote


def seat_on_indices(people, user, **terms):
    seat_member(people.secretary, Committee.INDICES, user, first_day=days(0), **terms)
    return user


@pytest.fixture(params=["with no seat here", "who is a member here"])
def other_chair(request, people):
    """The chair of the Indices and Indicators Committee."""
    user = make_account("indices-chair") if request.param == "with no seat here" else people.members[0]
    return seat_on_indices(people, user, is_chair=True)


def test_a_member_who_left_cannot_vote_through_a_seat_on_the_other_committee(staff, people):
    proposal, leaver = drafted(staff), people.members[0]
    open_vote(staff, proposal)
    leave(people, leaver)
    seat_on_indices(people, leaver)
    with pytest.raises(Forbidden, match="no seat on this committee: Market Risk"):
        vote(leaver, proposal)
    assert not Vote.objects.exists()


def test_the_other_committees_chair_cannot_close_a_vote(staff, people, other_chair):
    proposal = supported(people, drafted(staff))
    with pytest.raises(Forbidden, match=r"no seat on this committee|Only this committee's chair closes"):
        close(other_chair, proposal)
    assert not Decision.objects.exists()
    assert close(people.chair, proposal).approved


def test_the_other_committees_chair_cannot_publish(staff, people, other_chair):
    proposal = drafted(staff)
    approve(proposal)
    with pytest.raises(Forbidden, match="Only this committee's chair or the secretary publishes"):
        publish(other_chair, proposal)
    assert not Entry.objects.exists()


def test_the_other_committees_chair_cannot_open_a_vote(staff, people):
    outsider = seat_on_indices(people, make_account("indices-chair"), is_chair=True)
    with pytest.raises(Forbidden, match="no seat on this committee"):
        open_vote(outsider, drafted(staff))
    assert not Poll.objects.exists()


def test_a_place_in_a_later_vote_gives_none_in_an_earlier_one(staff, people):
    earlier, later, newcomer = drafted(staff), drafted(staff), make_account("newcomer")
    open_vote(staff, earlier)
    seat_member(people.secretary, Committee.MARKET_RISK, newcomer, first_day=days(0))
    open_vote(staff, later)
    assert vote(newcomer, later).choice == "for"
    with pytest.raises(Forbidden, match="when the vote opened"):
        vote(newcomer, earlier)


def test_a_member_who_became_a_secretary_can_no_longer_vote(staff, people):
    proposal = drafted(staff)
    open_vote(staff, proposal)
    with pytest.raises(Forbidden, match="do not allow this: vote"):
        vote(make_account(people.members[0].username, Role.SECRETARY), proposal)


def test_the_electorate_leaves_out_closed_accounts_future_seats_and_the_other_committee(staff, people):
    seat_committee(Committee.INDICES)
    seat_member(people.secretary, Committee.MARKET_RISK, make_account("successor"), first_day=days(1))
    people.members[1].is_active = False
    people.members[1].save()
    poll = open_vote(staff, drafted(staff))
    assert {each.user.username for each in poll.electors.all()} == {"chair", "member-1"}


@pytest.mark.parametrize("leavers", [["chair"], ["member-1", "member-2"]])
def test_a_vote_needs_both_a_chair_and_another_member(staff, people, leavers):
    for name in leavers:
        leave(people, make_account(name))
    with pytest.raises(Refused, match="needs a chair and at least one more member"):
        open_vote(staff, drafted(staff))


@pytest.mark.parametrize(
    ("step", "scope"), [(open_vote, "propose"), (vote, "vote"), (close, "close_vote"), (publish, "publish")]
)
def test_a_chairs_token_needs_the_scope_of_each_step(staff, people, step, scope):
    proposal = drafted(staff)
    if step is publish:
        approve(proposal)
    elif step is not open_vote:
        supported(people, proposal)
    people.chair.scopes = frozenset({"read", "propose", "vote", "close_vote", "publish"} - {scope})
    with pytest.raises(Forbidden, match="do not allow this"):
        step(people.chair, proposal)
    people.chair.scopes = frozenset({scope})
    assert step(people.chair, proposal).pk
