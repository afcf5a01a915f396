"""What stops an approved proposal from reaching the register, and on which days its values land."""

from datetime import date

import pytest

from committee.decisions.services import publish
from committee.proposals.drafting import withdraw
from committee.proposals.editing import take_out
from committee.proposals.models import Proposal
from committee.proposals.revisions import add_revision
from committee.voting.services import open_vote
from core.errors import InvalidInput, Refused
from core.i18n import msg
from riskparams.register.models import Entry
from riskparams.register.queries import history
from tests.bond_groups import issued
from tests.committee.limits import change, in_force, item, limits
from tests.committee.steps import close, days, days_later, drafted, entered
from tests.support import approve, pass_proposal, put, vote

OPENED = date(2020, 1, 1)


def test_an_approved_proposal_that_was_withdrawn_is_not_published(staff, people):
    proposal = drafted(staff)
    approve(proposal)
    withdraw(people.secretary, Proposal.objects.get(), reason="Overtaken")
    with pytest.raises(Refused, match="present state: Withdrawn"):
        publish(people.chair, proposal)


def test_a_rejected_proposal_marked_approved_in_the_database_is_not_published(staff, people):
    proposal = drafted(staff)
    open_vote(staff, proposal)
    for member in people.members:
        vote(member, proposal, "against", "Too low")
    close(people.chair, proposal)
    Proposal.objects.update(state="approved")
    with pytest.raises(Refused, match="No decision approves this revision"):
        publish(people.chair, proposal)


def test_a_revision_added_after_the_decision_is_not_published(staff, people):
    proposal = drafted(staff)
    approve(proposal)
    proposal.items.update(proposed="1")
    add_revision(staff, proposal, 2, msg("Drafted."))
    with pytest.raises(Refused, match="No decision approves this revision"):
        publish(people.chair, proposal)


def test_a_value_whose_last_day_passed_before_publication_is_refused(staff, people):
    proposal = drafted(staff, entered("margin_step", 2, last_day=days(1)), entered("liquidity_addon", 1))
    approve(proposal)
    with (
        days_later(2),
        pytest.raises(InvalidInput, match=r"Step of the margin rate \(Stock market\) would end on"),
    ):
        publish(people.chair, proposal)
    assert not Entry.objects.exists()


def test_an_override_published_on_its_last_day_applies_for_that_day(staff, people):
    proposal = limits(staff)
    change(staff, proposal, 20, last_day=days(0))
    pass_proposal(proposal)
    assert [in_force(day=days(n)) for n in (0, 1)] == [20, 10]


@pytest.mark.parametrize(("wait", "expected"), [(0, [("20", False), ("10", True)]), (2, [("10", False)])])
def test_the_calculated_value_is_a_fallback_only_under_a_live_override(staff, people, wait, expected):
    proposal = limits(staff)
    change(staff, proposal, 20, last_day=days(1))
    approve(proposal)
    with days_later(wait):
        publish(people.chair, proposal)
    assert list(history(item(proposal).key).values_list("value", "is_fallback")) == expected


def test_a_calculated_value_that_only_stands_beside_an_entered_one_never_applies(staff):
    temporary = entered("min_margin_rate", 20, last_day=days(1), instrument="ALFA")._replace(calculated="10")
    pass_proposal(drafted(staff, temporary))
    assert [in_force(day=days(n)) for n in (1, 2)] == [20, None]


def test_an_item_with_a_day_of_its_own_is_not_back_dated(staff):
    pass_proposal(drafted(staff, entered("min_margin_rate", 10, since=days(-5))))
    assert [in_force(day=days(n)) for n in (-1, 0)] == [None, 10]


def test_a_decision_made_meanwhile_conflicts_even_when_it_set_the_same_value(staff, people):
    proposal = drafted(staff, entered("margin_step", 2))
    approve(proposal)
    put("margin_step", "stock", 2, since=days(0), decision="MR-2000-007")
    with pytest.raises(Refused, match="MR-2000-007 changed Step of the margin rate"):
        publish(people.chair, proposal)


def test_a_decision_made_meanwhile_does_not_conflict_with_an_item_taken_out(staff, people):
    proposal = drafted(staff, entered("margin_step", 2), entered("liquidity_addon", 1))
    take_out(staff, proposal, [item(proposal, "margin_step", "").pk], reason="Decided apart")
    approve(proposal)
    put("margin_step", "stock", 3, since=days(0))
    publish(people.chair, proposal)
    assert (in_force("margin_step"), in_force("liquidity_addon")) == (3, 1)


def test_a_default_may_replace_a_value_that_the_members_saw_in_force(staff, people):
    proposal = limits(staff)
    change(staff, proposal, 2, "margin_step", "")
    put("margin_step", "stock", 3, since=days(0))
    pass_proposal(proposal)
    assert (item(proposal, "margin_step", "").in_force, in_force("margin_step")) == ("3", 2)


def test_a_carried_default_does_not_undo_the_first_of_two_decisions_made_meanwhile(staff, people):
    proposal = limits(staff)
    approve(proposal)
    put("liquidity_addon", "stock", 3, since=days(0), decision="MR-2000-007")
    put("liquidity_addon", "stock", 0, since=days(30), decision="MR-2000-008")  # the default again
    with pytest.raises(Refused, match="MR-2000-007 changed Liquidity add-on"):
        publish(people.chair, proposal)
    assert in_force("liquidity_addon") == 3


def test_a_default_under_a_temporary_override_does_not_undo_a_decision_made_meanwhile(staff, people):
    proposal = limits(staff)
    change(staff, proposal, 3, "liquidity_addon", "", last_day=days(5))
    approve(proposal)
    put("liquidity_addon", "stock", 3, since=days(0), decision="MR-2000-007")
    with pytest.raises(Refused, match="MR-2000-007 changed Liquidity add-on"):
        publish(people.chair, proposal)
    assert in_force("liquidity_addon", day=days(6)) == 3


def opening(actor, last_day=None, *others):
    value = entered("margin_step", 5, OPENED, last_day, instrument="ALFAb1")
    return drafted(actor, value, *others, kind="opening", effective_from=OPENED)


def test_an_opening_value_is_not_published_over_a_wider_value_decided_meanwhile(staff, people):
    proposal = opening(staff)
    approve(proposal)
    put("margin_step", "stock", 1, since=days(0))
    with pytest.raises(Refused, match="already has a value"):
        publish(people.chair, proposal)


def test_an_opening_value_must_end_before_the_first_value_of_its_bonds_group(staff):
    issued("ALFAb1", "ALFA", group="BANKS")
    for year in (2021, 2022):
        put("margin_step", "stock", 1, since=date(year, 1, 1), group="BANKS")
    with pytest.raises(Refused, match="already has a value in the register from 2021-01-01"):
        opening(staff, date(2021, 1, 1))
    assert opening(staff, date(2020, 12, 31)).state == "draft"


def test_an_opening_value_that_is_taken_out_does_not_hold_up_the_others(staff):
    proposal = opening(staff, None, entered("liquidity_addon", 2, OPENED))
    put("margin_step", "stock", 1)
    take_out(staff, proposal, [item(proposal, "margin_step", "ALFAb1").pk], reason="Decided apart")
    pass_proposal(proposal)
    assert in_force("liquidity_addon", day=OPENED) == 2
