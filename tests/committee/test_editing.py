import csv
import io
from datetime import timedelta
from decimal import Decimal

import openpyxl
import pytest

from audit.trail.models import Event
from committee.proposals import editing
from committee.proposals.drafting import comment, withdraw
from committee.proposals.editing import Operation, bulk_overrides, override, restore, take_out
from committee.proposals.models import Proposal
from committee.proposals.sheets import read_overrides
from committee.voting.services import open_vote
from core import clock
from core.errors import Forbidden, InvalidInput, Refused, Stale
from tests.api_client import Caller
from tests.committee.limits import change, item, limits
from tests.support import approve, put

CONCENTRATION = "min_concentration_rate"


@pytest.fixture
def proposal(staff):
    return limits(staff)


def test_an_item_keeps_three_values_apart(staff):
    put("min_margin_rate", "stock", 7, instrument="ALFA")
    proposal = limits(staff)
    change(staff, proposal, "12,5")
    margin = item(proposal)
    assert (margin.in_force, margin.calculated, margin.proposed) == ("7", "10", "12.5")
    event = Event.objects.filter(kind="proposal.revised").get()
    assert (
        event.before["min_margin_rate ALFA"]["proposed"],
        event.after["min_margin_rate ALFA"]["proposed"],
    ) == ("10", "12.5")
    assert event.reason == "Thin order book"


@pytest.mark.parametrize(
    ("name", "value", "less_strict"),
    [
        ("min_margin_rate", 9, True),
        ("min_margin_rate", 11, False),
        ("concentration_limit", 5001, True),
        ("concentration_limit", 4999, False),
    ],
)
def test_an_override_that_asks_for_less_collateral_is_marked(staff, proposal, name, value, less_strict):
    change(staff, proposal, value, name)
    assert item(proposal, name).less_strict is less_strict


def test_the_concentration_rate_follows_the_margin_rate_unless_it_is_overridden_too(staff, proposal):
    last_day = clock.today() + timedelta(30)
    change(staff, proposal, 20, last_day=last_day)
    follower = item(proposal, CONCENTRATION)
    assert (follower.proposed, follower.last_day) == ("32", last_day)  # 20 * sqrt(5 / 2) = 31.6
    change(staff, proposal, 50, CONCENTRATION)
    change(staff, proposal, 25)
    assert item(proposal, CONCENTRATION).proposed == "50"
    restore(staff, proposal, [item(proposal, CONCENTRATION).pk], reason="")
    assert item(proposal, CONCENTRATION).proposed == "40"  # 25 * sqrt(5 / 2) = 39.5
    restore(staff, proposal, [item(proposal).pk], reason="")
    assert (item(proposal).proposed, item(proposal, CONCENTRATION).proposed) == ("10", "16")


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("min_margin_rate", "101", "from 0 to 100, not 101"),
        ("min_margin_rate", "lots", "not “lots”"),
        ("concentration_limit", "10.5", "whole number"),
        (CONCENTRATION, "9", r"Minimum margin rate \(10\) may not exceed Minimum concentration rate \(9\)"),
    ],
)
def test_a_bad_override_names_its_cause_and_changes_nothing(staff, proposal, name, value, cause):
    with pytest.raises(InvalidInput, match=cause):
        change(staff, proposal, value, name)
    assert proposal.latest_revision().number == 1
    assert item(proposal, name).proposed == item(proposal, name).calculated


def test_values_must_still_agree_once_an_override_expires(staff, proposal):
    change(staff, proposal, 50, CONCENTRATION, last_day=clock.today() + timedelta(10))
    with pytest.raises(InvalidInput, match=str(clock.today() + timedelta(11))):
        change(staff, proposal, 30)


def test_an_override_needs_a_reason_and_a_last_day_that_is_still_to_come(staff, proposal):
    with pytest.raises(InvalidInput, match="Give a reason"):
        override(staff, proposal, [editing.Override(item(proposal).pk, "12", "  ")])
    with pytest.raises(InvalidInput, match="before it takes effect"):
        change(staff, proposal, 12, last_day=clock.today() - timedelta(1))


def test_a_write_over_an_item_changed_since_it_was_seen_is_refused_but_others_pass(staff, proposal):
    seen = proposal.latest_revision().hash
    change(staff, proposal, 12, seen=seen)
    change(staff, proposal, 9, instrument="BETA", seen=seen)
    with pytest.raises(Stale, match="changed in revision 2"):
        change(staff, proposal, 14, seen=seen)


@pytest.mark.parametrize(
    ("operation", "value", "expected"),
    [
        (Operation.SET, "15", ["15", "15"]),
        (Operation.AT_LEAST, "9", ["10", "9"]),
        (Operation.ADD, "2,5", ["12.5", "10.5"]),
        (Operation.KEEP, "", ["7", "7"]),
    ],
)
def test_a_selection_is_overridden_in_one_revision(staff, operation, value, expected):
    put("min_margin_rate", "stock", 7)
    proposal = limits(staff)
    margins = proposal.items.filter(parameter="min_margin_rate").order_by("pk")
    assert override(staff, proposal, bulk_overrides(list(margins), operation, value, "Crisis")).number == 2
    assert [each.proposed for each in margins.all()] == expected


def test_one_value_is_not_set_across_different_units(proposal):
    with pytest.raises(InvalidInput, match="different units"):
        bulk_overrides(list(proposal.items.filter(instrument="ALFA")), Operation.SET, "15", "Crisis")


def test_an_item_without_a_value_holds_up_the_vote_until_it_gets_one_or_is_taken_out(staff, people):
    proposal = limits(staff, THIN=None)
    with pytest.raises(Refused, match=r"no value: 3, such as Minimum margin rate \(THIN\)"):
        open_vote(staff, proposal)
    change(staff, proposal, 30, instrument="THIN")
    take_out(staff, proposal, [item(proposal, "concentration_limit", "THIN").pk], reason="No volume yet")
    open_vote(staff, proposal)
    assert (proposal.state, item(proposal, CONCENTRATION, "THIN").proposed) == ("in_vote", "48")


def test_what_needs_attention_comes_first(staff):
    for code, rate in (("SAME", 10), ("MOVED", 9), ("JUMPED", 5)):
        put("min_margin_rate", "stock", rate, instrument=code)
    proposal = limits(
        staff, THIN=None, **dict.fromkeys(("SAME", "NEW", "MOVED", "JUMPED", "RAISED", "EASED"), (10, 16, 1))
    )
    change(staff, proposal, 11, instrument="RAISED")
    change(staff, proposal, 9, instrument="EASED")
    order = (
        proposal.items.filter(parameter="min_margin_rate").by_attention().values_list("instrument", flat=True)
    )
    assert list(order) == ["THIN", "EASED", "RAISED", "JUMPED", "MOVED", "NEW", "SAME"]


def test_a_default_that_the_calculation_used_is_carried_and_cannot_be_edited(staff, proposal):
    assert item(proposal, "confidence", "").proposed == "99"
    with pytest.raises(Refused, match="rests on Confidence level"):
        change(staff, proposal, 95, "confidence", "")
    change(staff, proposal, 3, "no_decrease_days", "")
    assert item(proposal, "no_decrease_days", "").less_strict


def test_a_calculation_on_parameters_that_have_since_changed_cannot_go_to_a_vote(staff, people, proposal):
    put("confidence", "stock", "99.5")
    with pytest.raises(Refused, match=r"used Confidence level = 99, but 99\.5"):
        open_vote(staff, proposal)


@pytest.mark.parametrize("page", ["", "pack/"])
def test_members_are_warned_of_a_parameter_that_changes_during_the_vote(
    staff, staff_client, people, proposal, page
):
    warning = "The calculation used Confidence level = 99, but 99.5 will be in force."
    open_vote(staff, proposal)
    assert warning not in staff_client.get(proposal.get_absolute_url() + page).text
    put("confidence", "stock", "99.5")
    assert warning in staff_client.get(proposal.get_absolute_url() + page).text
    assert Caller(staff).get(f"proposals/{proposal.pk}/")["warnings"] == [f"{warning} Calculate again."]
    withdraw(staff, proposal, reason="To be calculated again")
    assert warning not in staff_client.get(proposal.get_absolute_url() + page).text


def test_opening_the_vote_brings_the_values_in_force_up_to_date(staff, people, proposal):
    put("min_margin_rate", "stock", 6, instrument="ALFA")
    put("margin_step", "stock", "0.5")
    open_vote(staff, proposal)
    assert item(proposal).in_force == "6"
    assert item(proposal, "margin_step", "").edit == "taken_out"
    assert proposal.latest_revision().author is None


def test_changing_the_day_is_a_revision_and_a_comment_is_not(staff, proposal):
    comment(staff, proposal, "Looks high", item(proposal))
    day = clock.today() + timedelta(5)
    revision = editing.amend(
        staff, proposal, title="Limits", summary="", effective_from=day, seen=proposal.latest_revision().hash
    )
    assert (revision.number, Proposal.objects.get().effective_from) == (2, day)
    assert revision.changes[0]["after"] == {"effective_from": day.isoformat()}


def test_a_decided_proposal_cannot_be_edited_and_only_officers_withdraw_it(staff, people, proposal):
    approve(proposal)
    with pytest.raises(Refused, match="Approved"):
        change(staff, proposal, 12)
    with pytest.raises(Forbidden):
        withdraw(staff, proposal, reason="Second thoughts")
    withdraw(people.secretary, proposal, reason="Overtaken")
    assert proposal.state == "withdrawn"


def edited_workbook(client, proposal, edits):
    book = openpyxl.load_workbook(
        io.BytesIO(client.get(proposal.get_absolute_url(), {"format": "xlsx"}).content)
    )
    header, *rows = book.active.iter_rows()
    for row in rows:
        cells = {name.value: cell for name, cell in zip(header, row, strict=True)}
        for name, value in edits.get((cells["parameter"].value, cells["instrument"].value), {}).items():
            cells[name].value = value
            if isinstance(value, float) and value < 1:
                cells[name].number_format = "0%"
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def test_an_exported_workbook_comes_back_as_overrides(staff, staff_client, proposal):
    last_day = clock.today() + timedelta(9)
    edits = {
        ("min_margin_rate", "ALFA"): {"proposed": 0.14, "reason": "Өтімділігі төмен", "last_day": last_day},
        ("concentration_limit", "BETA"): {"proposed": 650},
    }
    overrides = read_overrides(proposal, edited_workbook(staff_client, proposal, edits), "Common reason")
    assert sorted(overrides) == [
        (item(proposal).pk, "14", "Өтімділігі төмен", last_day),
        (item(proposal, "concentration_limit", "BETA").pk, "650", "Common reason", None),
    ]


def test_an_untouched_export_changes_nothing(staff, staff_client, proposal):
    change(staff, proposal, "12.25")
    exported = staff_client.get(proposal.get_absolute_url(), {"format": "csv"}).content
    assert read_overrides(proposal, exported) == []
    rows = csv.DictReader(io.StringIO(exported.decode("utf-8-sig")))
    assert Decimal(next(rows)["proposed"]) == Decimal("12.25")


def test_an_old_sheet_cannot_undo_a_later_override_and_all_its_faults_are_named(
    staff, staff_client, proposal
):
    sheet = edited_workbook(staff_client, proposal, {("min_margin_rate", "BETA"): {"proposed": 300}})
    change(staff, proposal, 12)
    with pytest.raises(InvalidInput) as refusal:
        read_overrides(proposal, sheet, "Why")
    assert "min_margin_rate ALFA changed in revision 2" in str(refusal.value)
    assert "from 0 to 100, not 300" in str(refusal.value)
