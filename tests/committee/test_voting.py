from datetime import timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.trail.models import Event
from committee.decisions.services import close_vote
from committee.members.models import Committee, Seat
from committee.members.services import end_seat, set_voting_rules
from committee.proposals.drafting import redraft, withdraw
from committee.voting.models import Vote
from committee.voting.queries import awaiting, standing
from committee.voting.services import cast_vote, open_vote
from committee.voting.tally import Choice, Tally
from core import clock
from core.errors import Forbidden, InvalidInput, Refused, Stale
from tests.accounts import make_account
from tests.committee.limits import change, limits
from tests.support import seat_committee, seat_member, vote

LETTERS = {"F": Choice.FOR, "A": Choice.AGAINST, "B": Choice.ABSTAIN, "R": Choice.RECUSED, "-": None}


def tally(letters, authors=(), **rules):
    """One letter a member, the chair first."""
    return Tally({n: LETTERS[letter] for n, letter in enumerate(letters)}, 0, set(authors), **rules)


def outcome(counted):
    return "open" if counted.obstacle else "approved" if counted.has_majority else "rejected"


@pytest.mark.parametrize(
    ("letters", "authors", "expected"),
    [
        ("FFF--", (), "approved"),
        ("FF---", (), "open"),  # two of five is not more than half
        ("FF--", (), "open"),  # nor is exactly half
        ("FF-RR", (), "approved"),  # two of the three who are not recused
        ("FFB--", (), "approved"),  # an abstention counts for the quorum
        ("FBB--", (), "open"),  # one vote for is not four eyes
        ("FFB--", (0, 1), "open"),  # both votes for are the authors'
        ("FFF--", (0, 1), "approved"),
        ("FFAA-", (), "approved"),  # the chair breaks the tie
        ("AAFF-", (), "rejected"),
        ("BFFAA", (), "rejected"),  # a chair who abstains leaves the tie unbroken
        ("-FFAA", (), "open"),
        ("FAA--", (), "rejected"),
        ("BBB--", (), "rejected"),
        ("RRRRR", (), "open"),
    ],
)
def test_the_rules_of_counting(letters, authors, expected):
    assert outcome(tally(letters, authors)) == expected


def test_a_committee_may_ask_for_a_larger_quorum_and_majority():
    assert outcome(tally("FFF--", quorum=Decimal(75))) == "open"
    assert outcome(tally("FFFAA", majority=Decimal(66))) == "rejected"
    assert outcome(tally("FFFFA", majority=Decimal(66))) == "approved"


@given(st.text("FABR-", min_size=2, max_size=9), st.sets(st.integers(0, 8)))
def test_nothing_is_approved_without_quorum_majority_and_four_eyes(letters, authors):
    in_favour = [n for n, letter in enumerate(letters) if letter == "F"]
    eligible = letters.replace("R", "")
    lead = len(in_favour) - letters.count("A")
    approvable = (
        2 * len(eligible.replace("-", "")) > len(eligible)
        and (lead > 0 or (lead == 0 and letters[0] == "F"))
        and len(in_favour) >= 2
        and any(n not in authors for n in in_favour)
    )
    assert (outcome(tally(letters, authors)) == "approved") == approvable


@pytest.fixture
def proposal(staff, people):
    drafted = limits(staff)
    open_vote(staff, drafted)
    return drafted


def close(people, proposal):
    return close_vote(people.chair, proposal, seen=proposal.latest_revision().hash)


def test_a_vote_on_a_stale_revision_is_refused_and_the_refusal_is_on_record(staff, people, proposal):
    seen = proposal.latest_revision().hash
    change(staff, proposal, 12)
    with pytest.raises(Stale, match="Read revision 2"):
        cast_vote(people.chair, proposal, "for", seen=seen)
    assert not Vote.objects.exists()
    assert (Event.objects.last().kind, Event.objects.last().actor) == ("action.refused", "chair")


def test_a_change_needs_new_votes_and_the_old_ones_stay(staff, people, proposal):
    for member in (people.chair, *people.members):
        vote(member, proposal)
    assert not awaiting(people.chair)
    change(staff, proposal, 12)
    with pytest.raises(Refused, match="no quorum: 0 of the 2"):
        close(people, proposal)
    assert Vote.objects.count() == 3
    assert list(awaiting(people.chair)) == [proposal]


def test_undoing_a_change_does_not_revive_the_votes_before_it(staff, people, proposal):
    first = change(staff, proposal, 12)
    vote(people.chair, proposal)
    change(staff, proposal, 13)
    assert change(staff, proposal, 12).hash != first.hash
    assert standing(proposal).tally.voted == 0


def test_the_author_alone_cannot_approve(people):
    proposal = limits(people.chair)
    open_vote(people.chair, proposal)
    vote(people.chair, proposal)
    vote(people.members[0], proposal, "abstain")
    with pytest.raises(Refused, match="neither wrote nor edited"):
        close(people, proposal)


def test_an_editor_is_an_author_even_after_the_proposal_is_drafted_again(staff, people):
    first = limits(people.chair)
    change(people.members[0], first, 12)
    withdraw(people.chair, first, reason="Wrong day")
    second = redraft(staff, first)
    open_vote(staff, second)
    vote(people.chair, second)
    vote(people.members[0], second)
    with pytest.raises(Refused, match="neither wrote nor edited"):
        close(people, second)
    vote(people.members[1], second)
    assert close(people, second).approved


def test_a_vote_against_needs_a_reason_and_a_majority_against_rejects(people, proposal):
    with pytest.raises(InvalidInput, match="needs a reason"):
        vote(people.chair, proposal, "against")
    for member in people.members:
        vote(member, proposal, "against", "Too low")
    decision = close(people, proposal)
    assert (decision.approved, proposal.state) == (False, "rejected")
    assert decision.counts == {"for": 0, "against": 2, "abstain": 0, "recused": 0, "absent": 1}
    assert decision.number == f"MR-{clock.today().year}-001"
    with pytest.raises(Refused, match="Rejected"):
        vote(people.chair, proposal)


def test_a_members_latest_vote_counts_and_a_double_click_is_one_vote(people, proposal):
    vote(people.chair, proposal)
    vote(people.chair, proposal)
    vote(people.chair, proposal, "abstain")
    assert list(Vote.objects.order_by("pk").values_list("choice", flat=True)) == ["for", "abstain"]
    assert standing(proposal).tally.choices[people.chair.pk] is Choice.ABSTAIN


def test_the_electorate_and_the_rules_are_frozen_when_the_vote_opens(people, proposal):
    newcomer = make_account("newcomer")
    seat_member(people.secretary, Committee.MARKET_RISK, newcomer, first_day=clock.today())
    set_voting_rules(
        people.secretary, Committee.MARKET_RISK, quorum=Decimal(90), majority=Decimal(50), reason="Stricter"
    )
    end_seat(
        people.secretary,
        Seat.objects.get(user=people.members[1]),
        last_day=clock.today() - timedelta(1),
        reason="Left",
    )
    for outsider in (newcomer, people.members[1]):
        with pytest.raises(Forbidden):
            vote(outsider, proposal)
    counted = standing(proposal).tally
    assert (counted.eligible, counted.needed) == (3, 2)


def test_the_other_committee_has_no_say(people, proposal):
    indices = seat_committee(Committee.INDICES)
    for attempt in (
        lambda: vote(indices.chair, proposal),
        lambda: close(indices, proposal),
        lambda: change(indices.chair, proposal, 12),
    ):
        with pytest.raises(Forbidden, match="no seat"):
            attempt()


def test_a_vote_cannot_open_without_a_committee(staff):
    with pytest.raises(Refused, match="needs a chair"):
        open_vote(staff, limits(staff))


def test_seats_do_not_overlap_and_a_secretary_gets_none(people):
    def seat(user, **options):
        return seat_member(people.secretary, Committee.MARKET_RISK, user, first_day=clock.today(), **options)

    with pytest.raises(Refused, match="already has a seat"):
        seat(people.chair)
    with pytest.raises(Refused, match="chair is the chair"):
        seat(make_account("rival"), is_chair=True)
    with pytest.raises(Refused, match="secretary has no vote"):
        seat(people.secretary)
