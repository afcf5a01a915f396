"""Rules that hold however a proposal is edited, and whoever's hands it has passed through."""

from datetime import date, timedelta

import pytest
from django.urls import reverse

from committee.decisions.services import publish
from committee.proposals.editing import amend, override
from committee.proposals.models import Proposal
from committee.proposals.sheets import read_overrides
from committee.values.kinds import PARTICIPANT, SINGLE
from committee.values.services import propose_opening_values, propose_values
from committee.voting.services import open_vote
from core import clock
from core.errors import InvalidInput, Refused
from marketdata.instruments.models import Instrument
from riskparams.register.keys import Key
from tests.committee.limits import change, in_force, item, limits
from tests.support import approve, pass_proposal, put


def days(count):
    return clock.today() + timedelta(count)


def move_to(actor, proposal, day):
    seen = proposal.latest_revision().hash
    return amend(actor, proposal, title=str(proposal), summary="", effective_from=day, seen=seen)


def propose(actor, kind, key, value, **terms):
    return propose_values(
        actor, kind, key.market, {key: value}, effective_from=days(0), reason="Why", **terms
    )


def opening(actor, row):
    text = f"parameter,instrument,value,effective_from,last_day\n{row}\n"
    return propose_opening_values(actor, "stock", text.encode(), reason="The old register")


@pytest.fixture
def alfa(db):
    return Instrument.objects.create(code="ALFA", kind="share")


def test_a_carried_default_does_not_undo_a_decision_that_took_effect_during_the_vote(staff, people):
    put("liquidity_addon", "stock", 3, since=days(2), decision="MR-2000-007")
    proposal = limits(staff)
    approve(proposal)
    with clock.travel(clock.at(days(4), 12)):
        with pytest.raises(Refused, match="MR-2000-007 changed Liquidity add-on"):
            publish(people.chair, proposal)
        assert in_force("liquidity_addon") == 3


def test_a_participants_proposal_cannot_adopt_the_markets_defaults_out_of_public_sight(staff):
    key = Key("liquidity_addon", "stock", participant="P1")
    with pytest.raises(InvalidInput, match="defaults are public"):
        propose(staff, PARTICIPANT, key, "2", adopt_defaults=True)


def test_the_day_cannot_move_past_an_overrides_last_day(staff):
    proposal = limits(staff)
    change(staff, proposal, 20, last_day=days(5))
    with pytest.raises(InvalidInput, match="before it takes effect"):
        move_to(staff, proposal, days(6))


def test_a_vote_cannot_move_to_a_day_when_its_calculation_no_longer_holds(staff, people):
    put("confidence", "stock", "99.5", since=days(10))
    proposal = limits(staff)
    open_vote(staff, proposal)
    with pytest.raises(Refused, match=r"used Confidence level = 99, but 99\.5"):
        move_to(staff, proposal, days(10))


def test_a_sheet_with_no_column_of_last_days_leaves_an_override_temporary(staff):
    proposal = limits(staff)
    change(staff, proposal, 20, last_day=days(5))
    sheet = b"parameter,instrument,proposed\nmin_margin_rate,ALFA,21\n"
    override(staff, proposal, read_overrides(proposal, sheet))
    assert (item(proposal).proposed, item(proposal).last_day) == ("21", days(5))


def test_an_opening_value_cannot_rewrite_days_that_the_markets_value_covered(staff, alfa):
    put("margin_step", "stock", 1, since=date(2021, 1, 1))
    with pytest.raises(Refused, match="already has a value"):
        opening(staff, "margin_step,ALFA,5,2020-01-01,")
    pass_proposal(opening(staff, "margin_step,ALFA,5,2020-01-01,2020-12-31"))
    assert [in_force("margin_step", day=date(year, 6, 1)) for year in (2020, 2021)] == [5, 1]


def test_an_opening_value_cannot_lose_its_last_day_in_an_edit(staff, alfa):
    put("min_margin_rate", "stock", 10, since=date(2021, 1, 1), instrument="ALFA")
    proposal = opening(staff, "min_margin_rate,ALFA,5,2020-01-01,2020-12-31")
    with pytest.raises(Refused, match="already has a value"):
        change(staff, proposal, 6)


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        (Key("min_margin_rate", "fx", instrument="ALFA"), "cannot be set for ALFA"),
        (Key("min_margin_rate", "derivatives", instrument="ALFA-9.25"), "cannot be set for ALFA-9"),
        (Key("min_rate_rise", "stock", instrument="ALFA", tenor=5), "not a key tenor"),
    ],
)
def test_a_value_that_no_calculation_would_read_is_refused(staff, alfa, key, cause):
    Instrument.objects.create(code="ALFA-9.25", kind="future", underlying=alfa)
    with pytest.raises(InvalidInput, match=cause):
        propose(staff, SINGLE, key, "12")


def test_a_page_refuses_a_day_in_the_year_9999(staff_client, alfa):
    typed = {"market": "stock", "parameter": "min_margin_rate", "instrument": "ALFA", "value": "12"}
    page = staff_client.post(
        reverse("values:single"), typed | {"effective_from": "9999-12-31", "reason": "Why"}
    )
    assert "is not a date" in page.text
    assert not Proposal.objects.exists()
