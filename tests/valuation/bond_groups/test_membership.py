import pytest

from audit.trail.models import Event
from core.access import SYSTEM
from marketdata.instruments.models import Instrument, Issuer, RiskClass
from tests.bond_groups import LONG_AGO, issued
from tests.trading import FRIDAY, MONDAY, TUESDAY
from valuation.bond_groups.models import GroupChange
from valuation.bond_groups.queries import flagged_groups, membership
from valuation.bond_groups.services import keep_up

pytestmark = pytest.mark.django_db


def test_a_new_bond_joins_its_issuers_group_in_its_currency_with_an_audit_event():
    issued("OLD", "ALFA", group="G")
    issued("NEW", "ALFA", issue_date=MONDAY)
    issued("DOLLAR", "ALFA", currency="USD"), issued("STRANGER", "BETA")
    assert [keep_up(SYSTEM, day) for day in (FRIDAY, MONDAY, MONDAY)] == [{}, {"NEW": "G"}, {}]
    assert (membership(FRIDAY), membership(MONDAY)) == ({"OLD": "G"}, {"NEW": "G", "OLD": "G"})
    assert Event.objects.get(kind="groups.kept_up").after == {"NEW": "G"}


def test_redeemed_and_delisted_bonds_leave_and_history_remembers():
    issued("REDEEMED", "ALFA", group="G", maturity=MONDAY), issued("DELISTED", "ALFA", group="G")
    Instrument.objects.filter(code="DELISTED").update(delisted_on=TUESDAY)
    assert [keep_up(SYSTEM, day) for day in (MONDAY, TUESDAY)] == [{"REDEEMED": ""}, {"DELISTED": ""}]
    assert [len(membership(day)) for day in (FRIDAY, MONDAY, TUESDAY)] == [2, 1, 0]
    assert list(GroupChange.objects.filter(group="").order_by("pk").values_list("cause", flat=True)) == [
        "redeemed",
        "delisted",
    ]


def test_a_bond_that_the_committee_took_out_stays_out():
    issued("IN", "ALFA", group="G")
    GroupChange.objects.create(instrument=issued("OUT", "ALFA"), effective_from=LONG_AGO, cause="decision")
    assert keep_up(SYSTEM, MONDAY) == {}


def test_a_government_bond_priced_on_the_curve_joins_no_spread_group():
    issued("LINKED", "STATE", group="G", government_class=4), issued("PLAIN", "STATE", government_class=2)
    assert keep_up(SYSTEM, MONDAY) == {}


def test_a_mixed_group_is_flagged_from_the_day_that_an_issuers_class_changes():
    issued("A1", "ALFA", "A", "MIXED"), issued("B1", "BETA", "A", "MIXED"), issued("B2", "BETA", "A", "OWN")
    RiskClass.objects.create(issuer=Issuer.objects.get(code="BETA"), risk_class="B", effective_from=MONDAY)
    assert flagged_groups(FRIDAY) == {}
    [(group, fault)] = flagged_groups(MONDAY).items()
    assert (group, "ALFA: A, BETA: B" in str(fault)) == ("MIXED", True)
