"""No decision puts a minimum above its maximum, for any subject or on any day."""

from datetime import date
from decimal import Decimal

import pytest

from audit.trail.models import Event
from committee.decisions.models import Notice
from committee.decisions.services import publish
from committee.proposals.editing import take_out
from committee.voting.services import open_vote
from core.access import SYSTEM
from core.errors import InvalidInput
from riskparams.catalogue import CATALOGUE
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED
from riskparams.register.services import NewEntry, enter
from tests.bond_groups import issued
from tests.committee.limits import change, in_force, item
from tests.committee.steps import days, drafted, entered
from tests.support import approve, pass_proposal, put

CONTRADICTION = r"Minimum margin rate \(30\) may not exceed Maximum margin rate \(20\)"


def minimum(value=30, **terms):
    return entered("min_margin_rate", value, **{"instrument": "ALFA"} | terms)


def maximum(value=20, **terms):
    return entered("max_margin_rate", value, **terms)


def refused_from(day, subject="ALFA"):
    return pytest.raises(InvalidInput, match=f"{subject}, from {day}: {CONTRADICTION}")


@pytest.mark.parametrize("subject", [{}, {"instrument": "ALFA"}])
def test_a_minimum_is_not_published_above_a_maximum_decided_meanwhile(staff, people, subject):
    proposal = drafted(staff, minimum())
    approve(proposal)
    pass_proposal(drafted(staff, maximum(**subject)))
    with refused_from(days(0)):
        publish(people.chair, proposal)
    assert (in_force(), in_force("max_margin_rate"), Notice.objects.count()) == (None, 20, 1)
    assert (Event.objects.last().kind, Event.objects.last().actor) == ("action.refused", "chair")


def test_a_minimum_does_not_go_to_a_vote_above_a_maximum_decided_since_the_draft(staff, people):
    proposal = drafted(staff, minimum())
    put("max_margin_rate", "stock", 20)
    with refused_from(days(0)):
        open_vote(staff, proposal)


@pytest.mark.parametrize(
    ("lower", "upper", "value"),
    [
        ("weight_down", "weight_up", "0.05"),
        ("risk_horizon", "liquidation_horizon", "4"),
        ("min_margin_rate", "max_margin_rate", "20"),
        ("min_concentration_rate", "max_concentration_rate", "20"),
        ("security_default_floor", "security_default_cap", "3"),
        ("min_margin_rate", "min_concentration_rate", "20"),
        ("max_margin_rate", "max_concentration_rate", "20"),
    ],
)
def test_a_lower_value_may_equal_its_upper_one_but_not_exceed_it(staff, lower, upper, value):
    if upper == "max_concentration_rate":  # the default maximum margin rate would exceed it
        put("max_margin_rate", "stock", 20)
    put(upper, "stock", value)
    assert drafted(staff, entered(lower, value)).state == "draft"
    low, high = CATALOGUE[lower].label, CATALOGUE[upper].label
    with pytest.raises(InvalidInput, match=rf"{low} \(.*\) may not exceed {high} \({value}\)"):
        drafted(staff, entered(lower, Decimal(value) * 2))


def test_a_bonds_minimum_is_held_to_its_groups_maximum(staff):
    issued("ALFAb1", "ALFA", group="BANKS")
    put("max_margin_rate", "stock", 20, group="BANKS")
    with refused_from(days(0), "ALFAb1"):
        drafted(staff, minimum(instrument="ALFAb1"))


def test_an_instruments_minimum_is_held_to_a_participants_own_maximum(staff):
    put("max_margin_rate", "stock", 20, participant="BROKER")
    with refused_from(days(0), "ALFA, participant BROKER"):
        drafted(staff, minimum())


def test_a_minimum_is_held_to_a_maximum_that_starts_later(staff):
    put("max_margin_rate", "stock", 20, since=days(10))
    with refused_from(days(10)):
        drafted(staff, minimum())
    assert drafted(staff, minimum(last_day=days(9))).state == "draft"


def test_a_minimum_is_held_to_the_maximum_that_returns_when_a_higher_one_expires(staff):
    put("max_margin_rate", "stock", 20)
    put("max_margin_rate", "stock", 50, last_day=days(10), instrument="ALFA")
    with refused_from(days(11)):
        drafted(staff, minimum())


def test_a_maximum_raised_with_the_minimum_does_not_hide_a_lower_one_that_starts_later(staff):
    put("max_margin_rate", "stock", 20, since=days(10))
    with refused_from(days(10)):
        drafted(staff, minimum(), maximum(50))


def test_an_instruments_maximum_does_not_count_after_the_day_on_which_it_is_to_be_lifted(staff):
    put("max_margin_rate", "stock", 20)
    lifted = NewEntry(Key("max_margin_rate", "stock", instrument="ALFA"), LIFTED, days(10))
    enter(SYSTEM, "MR-2000-007", [lifted])
    with refused_from(days(10)):
        drafted(staff, minimum(), maximum(50, instrument="ALFA"))
    pass_proposal(drafted(staff, minimum(), maximum(50, instrument="ALFA"), effective_from=days(10)))
    assert in_force("max_margin_rate", day=days(10)) == 50


def test_a_maximum_that_the_proposal_raises_later_does_not_count_before_its_day(staff):
    put("max_margin_rate", "stock", 20)
    with refused_from(days(0)):
        drafted(staff, minimum(), maximum(50, since=days(10)))


def test_a_proposals_values_are_checked_in_the_order_of_their_days_not_of_its_items(staff):
    with refused_from(days(10)):
        drafted(staff, minimum(), maximum(since=days(10)), maximum(50))


def test_a_maximum_that_is_taken_out_no_longer_makes_room_for_the_minimum(staff):
    put("max_margin_rate", "stock", 20)
    proposal = drafted(staff, minimum(), maximum(50))
    with refused_from(days(0)):
        take_out(staff, proposal, [item(proposal, "max_margin_rate", "").pk], reason="Too high")


@pytest.mark.parametrize(
    ("name", "code", "value"), [("max_margin_rate", "", 20), ("min_margin_rate", "ALFA", 60)]
)
def test_an_edit_is_checked_between_the_proposals_market_and_instrument_values(staff, name, code, value):
    proposal = drafted(staff, minimum(), maximum(50))
    with pytest.raises(InvalidInput, match=r"ALFA, from .* may not exceed Maximum margin rate"):
        change(staff, proposal, value, name, code)


def test_a_maximum_that_lasts_to_the_end_of_the_calendar_is_checked_like_any_other(staff):
    put("max_margin_rate", "stock", 20, last_day=date.max)
    with refused_from(days(0)):
        drafted(staff, minimum())
