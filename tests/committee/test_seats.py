"""The secretary's guards on seats and voting rules, from which every electorate and tally start."""

from decimal import Decimal

import pytest

from committee.members.models import Committee, Seat, VotingRules
from committee.members.services import end_seat, give_seat, set_voting_rules
from core.errors import Forbidden, InvalidInput, Refused
from tests.committee.steps import days


@pytest.fixture
def seat(people):
    return Seat.objects.get(user=people.members[0])


def set_rules(actor, quorum, majority):
    return set_voting_rules(
        actor, Committee.MARKET_RISK, quorum=Decimal(quorum), majority=Decimal(majority), reason="Why"
    )


def test_not_even_the_chair_ends_a_seat_or_changes_the_voting_rules(people, seat):
    with pytest.raises(Forbidden, match="keep membership"):
        end_seat(people.chair, seat, last_day=days(0), reason="Why")
    with pytest.raises(Forbidden, match="keep membership"):
        set_rules(people.chair, 0, 50)


def test_a_seat_cannot_end_before_it_begins(secretary, auditor):
    with pytest.raises(InvalidInput, match="is before the first"):
        give_seat(secretary, Committee.INDICES, auditor, first_day=days(1), last_day=days(0))


def test_the_days_that_a_member_has_sat_cannot_be_taken_back(people, seat):
    with pytest.raises(InvalidInput, match=f"cannot end before {days(-1)}"):
        end_seat(people.secretary, seat, last_day=days(-2), reason="Why")


def test_an_ended_seat_is_not_extended_from_a_page_loaded_earlier(people, seat):
    end_seat(people.secretary, Seat.objects.get(pk=seat.pk), last_day=days(-1), reason="Left")
    with pytest.raises(Refused, match=f"already ends on {days(-1)}"):
        end_seat(people.secretary, seat, last_day=days(30), reason="Why")


@pytest.mark.parametrize(
    ("quorum", "majority", "cause"),
    [(-1, 50, "quorum"), (100, 50, "quorum"), (50, 49, "majority"), (50, 100, "majority")],
)
def test_a_quorum_or_a_majority_out_of_range_is_refused(secretary, quorum, majority, cause):
    with pytest.raises(InvalidInput, match=f"The {cause} must be from"):
        set_rules(secretary, quorum, majority)
    assert not VotingRules.objects.exists()
