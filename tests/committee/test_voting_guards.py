"""What stops a vote from opening, from being cast and from closing."""

from datetime import date
from decimal import Decimal

import pytest

from audit.trail.models import Event
from committee.decisions.models import Decision
from committee.decisions.services import close_vote
from committee.members.models import Committee
from committee.members.services import set_voting_rules
from committee.proposals.drafting import ItemDraft, withdraw
from committee.proposals.editing import take_out
from committee.proposals.models import Proposal
from committee.proposals.rules import outdated_basis
from committee.voting.models import Poll, Vote
from committee.voting.services import open_vote
from core import clock
from core.errors import InvalidInput, Refused, Stale
from riskparams.register.keys import Key
from tests.committee.limits import change, item, limits
from tests.committee.steps import close, days, days_later, drafted, entered, supported
from tests.support import approve, put, seat_committee, vote


@pytest.fixture
def proposal(staff, people):
    return drafted(staff)


@pytest.fixture
def in_vote(staff, proposal):
    open_vote(staff, proposal)
    return proposal


def test_a_vote_does_not_open_on_a_revision_that_the_opener_has_not_seen(staff, proposal):
    seen = proposal.latest_revision().hash
    change(staff, proposal, 12)
    with pytest.raises(Stale, match="Read revision 2"):
        open_vote(staff, proposal, seen=seen)


def test_a_withdrawn_draft_does_not_go_to_a_vote_from_a_page_loaded_earlier(staff, proposal):
    withdraw(staff, Proposal.objects.get(), reason="Not needed")
    with pytest.raises(Refused, match="present state: Withdrawn"):
        open_vote(staff, proposal)


def test_a_deadline_may_be_today_but_not_yesterday(staff, proposal):
    with pytest.raises(InvalidInput, match="has already passed"):
        open_vote(staff, proposal, deadline=days(-1))
    assert open_vote(staff, proposal, deadline=days(0)).deadline == days(0)


def test_a_proposal_with_every_item_taken_out_does_not_go_to_a_vote(staff, proposal):
    take_out(staff, proposal, [item(proposal).pk], reason="Not needed")
    with pytest.raises(Refused, match="nothing to decide"):
        open_vote(staff, proposal)


def test_a_draft_changed_in_the_database_does_not_go_to_a_vote(staff, proposal):
    Proposal.objects.update(effective_from=days(30))
    with pytest.raises(Refused, match="changed outside kaserisk"):
        open_vote(staff, proposal)
    assert not Poll.objects.exists()


def test_a_calculation_does_not_go_to_a_vote_once_a_parameter_that_it_used_has_expired(staff, people):
    put("confidence", "stock", 99, last_day=days(1))
    proposal = limits(staff)
    with days_later(2), pytest.raises(Refused, match="used Confidence level = 99, but — will be in force"):
        open_vote(staff, proposal)


def test_members_are_warned_when_the_value_that_replaced_a_carried_default_expires(staff, people):
    proposal = limits(staff)
    put("confidence", "stock", 99, last_day=days(1))
    open_vote(staff, proposal)
    assert item(proposal, "confidence", "").edit == "taken_out"
    with days_later(2):
        assert [str(each) for each in outdated_basis(proposal)] == [
            "The calculation used Confidence level = 99, but — will be in force. Calculate again."
        ]


def test_a_parameter_that_the_methodology_fixes_needs_no_decision_to_be_a_basis(staff, people):
    minimum = ItemDraft(Key("min_margin_rate", "fx", instrument="USD"), Decimal(10))
    proposal = drafted(staff, minimum, basis={"max_margin_rate": Decimal(100)})
    open_vote(staff, proposal)
    assert proposal.state == "in_vote"


@pytest.mark.parametrize(
    ("choice", "reason", "cause"),
    [("yes", "", "“yes” is not one of the choices"), ("against", " \n", "needs a reason")],
)
def test_a_faulty_vote_is_not_recorded(people, in_vote, choice, reason, cause):
    with pytest.raises(InvalidInput, match=cause):
        vote(people.chair, in_vote, choice, reason)
    assert not Vote.objects.exists()


def test_the_same_choice_is_a_new_vote_with_a_new_reason_or_on_a_new_revision(staff, people, in_vote):
    vote(people.chair, in_vote, "against", "Too low")
    vote(people.chair, in_vote, "against", "Too early")
    change(staff, in_vote, 12)
    vote(people.chair, in_vote, "against", "Too early")
    recorded = Vote.objects.order_by("pk").values_list("revision__number", "reason")
    assert list(recorded) == [(1, "Too low"), (1, "Too early"), (2, "Too early")]


def test_the_chair_cannot_close_on_a_stale_revision_even_when_the_new_one_has_its_votes(
    staff, people, in_vote
):
    seen = vote(people.chair, in_vote).revision.hash
    change(staff, in_vote, 12)
    for member in people.members:
        vote(member, in_vote)
    with pytest.raises(Stale, match="Read revision 2"):
        close_vote(people.chair, in_vote, seen=seen)
    assert not Decision.objects.exists()
    assert close(people.chair, in_vote).revision.number == 2


def test_a_withdrawn_vote_cannot_be_closed(staff, people, proposal):
    withdraw(staff, supported(people, proposal), reason="Not needed")
    with pytest.raises(Refused, match="present state: Withdrawn"):
        close(people.chair, proposal)


def test_a_vote_cannot_close_on_an_item_changed_in_the_database(people, proposal):
    supported(people, proposal).items.update(proposed="1")
    with pytest.raises(Refused, match="changed outside kaserisk"):
        close(people.chair, proposal)
    assert not Decision.objects.exists()


def test_a_value_whose_last_day_has_passed_can_be_rejected_but_not_approved(staff, people):
    proposal = supported(people, drafted(staff, entered("margin_step", 2, last_day=days(1))))
    with days_later(2):
        with pytest.raises(InvalidInput, match="before it takes effect"):
            close(people.chair, proposal)
        assert (Event.objects.last().kind, Event.objects.last().actor) == ("action.refused", "chair")
        for member in people.members:
            vote(member, proposal, "against", "Too late")
        assert not close(people.chair, proposal).approved


def test_a_tie_waits_for_the_chair_whose_vote_then_breaks_it(staff):
    people = seat_committee(members=3)
    proposal = drafted(staff)
    open_vote(staff, proposal)
    for member, choice in zip(people.members, ("for", "against", "abstain"), strict=True):
        vote(member, proposal, choice, "Why")
    with pytest.raises(Refused, match="tied, and the chair has not voted"):
        close(people.chair, proposal)
    vote(people.members[2], proposal, "against", "Why")
    vote(people.chair, proposal)
    assert close(people.chair, proposal).approved


def test_abstentions_alone_are_no_tie_for_the_chair_to_break(people, in_vote):
    for member in people.members:
        vote(member, in_vote, "abstain")
    assert not close(people.chair, in_vote).approved


def test_one_supporter_is_not_enough_even_if_they_wrote_nothing(people, in_vote):
    vote(people.chair, in_vote)
    vote(people.members[0], in_vote, "abstain")
    with pytest.raises(Refused, match="needs two supporters"):
        close(people.chair, in_vote)


def test_those_who_chose_the_values_before_the_draft_are_its_authors(staff, people):
    proposal = drafted(staff, coauthors=[each.pk for each in (people.chair, *people.members)])
    with pytest.raises(Refused, match="neither wrote nor edited"):
        close(people.chair, supported(people, proposal))


def test_a_vote_is_counted_by_its_own_committees_quorum_and_majority(staff, people, proposal):
    for committee, share in ((Committee.INDICES, 50), (Committee.MARKET_RISK, 70)):
        terms = {"quorum": Decimal(share), "majority": Decimal(share), "reason": "Why"}
        set_voting_rules(people.secretary, committee, **terms)
    open_vote(staff, proposal)
    for member in people.members:
        vote(member, proposal)
    with pytest.raises(Refused, match="no quorum: 2 of the 3"):  # two of three is 67%
        close(people.chair, proposal)
    vote(people.chair, proposal, "against", "Too low")
    assert not close(people.chair, proposal).approved


def test_decisions_are_numbered_afresh_each_year(staff):
    numbers = []
    for day in (date(2025, 12, 30), date(2025, 12, 31), date(2026, 1, 5)):
        with clock.travel(clock.at(day, 12)):
            numbers.append(approve(drafted(staff)).number)
    assert numbers == ["MR-2025-001", "MR-2025-002", "MR-2026-001"]
