"""What a new installation meets: markets that are not adopted yet, past days, and late corrections."""

import io
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse

from committee.proposals.models import Proposal
from committee.values.services import propose_opening_values
from core import clock
from core.errors import Refused
from riskparams.daily.history import Standing, adoption_advice, corrected, failures_of, standing
from riskparams.daily.queries import bounds_in_force, day_runs
from riskparams.daily.services import start_days
from riskparams.register.queries import snapshot
from tests.files import ingest
from tests.guarded_market import exceptions
from tests.history import listed
from tests.stock_market import MINIMUMS, figures, market, run, unadopted_market
from tests.support import adopt, pass_proposal
from tests.trading import FRIDAY, MONDAY, TUESDAY, WEDNESDAY, instrument, reference, repo
from valuation.prices.queries import day_prices

__all__ = ["market", "unadopted_market"]


@pytest.fixture
def dollar(market):
    reference("official_rate", 500, FRIDAY, "USD")
    reference("overnight", 4, FRIDAY, "USD")
    return instrument("USD", "currency")


def test_a_currency_kept_only_for_conversion_does_not_hold_up_the_stock_market(dollar, staff_client):
    version = run(MONDAY)
    assert (standing(version), list(version.withheld)) == (Standing.PUBLISHED, ["fx"])
    assert [each.market for each in day_runs(published=True)] == ["stock"]
    in_dollars = bounds_in_force(day_runs(published=True)).filter(kind="price", currency="USD").first()
    assert float(in_dollars.low) == pytest.approx(950 / 500)
    page = staff_client.get(version.get_absolute_url()).content.decode()
    assert "FX market: its figures rest on illustrative defaults" in page
    assert "There is no dollar swap rate" in page
    assert f"{reverse('values:parameters')}?market=fx" in page


def test_a_default_that_went_into_a_central_rate_holds_up_every_market(dollar):
    instrument("USDKZT_TOM", "fx_spot", underlying=dollar)
    assert standing(run(MONDAY)) is Standing.BLOCKED
    assert day_runs(published=True) == []


def test_a_day_before_the_first_decision_is_published_through_opening_values(unadopted_market, staff_client):
    adopt("stock", since=TUESDAY, **MINIMUMS)
    printed = io.StringIO()
    call_command("daily", "--date", FRIDAY.isoformat(), stdout=printed)
    assert "A decision cannot reach back to 2025-06-16" in printed.getvalue()

    address = reverse("values:opening")
    sheet = staff_client.get(address, {"market": "stock", "day": MONDAY, "format": "xlsx"}).content
    staff_client.post(
        address, {"market": "stock", "file": SimpleUploadedFile("a", sheet), "reason": "As now"}
    )
    pass_proposal(Proposal.objects.get(kind="opening"))
    version = run(FRIDAY)
    assert (standing(version), adoption_advice(version)) == (Standing.PUBLISHED, [])
    assert figures("ALFA", FRIDAY).margin_rate == 10
    assert snapshot("stock", MONDAY).find("confidence").last_day == MONDAY
    assert snapshot("stock", TUESDAY).find("confidence").effective_from == TUESDAY


def test_an_opening_value_may_not_overlap_a_decided_one(unadopted_market, staff):
    adopt("stock", since=MONDAY)
    sheet = f"parameter,value,effective_from,last_day\nconfidence,95,{FRIDAY},{MONDAY}"
    with pytest.raises(Refused, match="already has a value in the register from 2025-06-16"):
        propose_opening_values(staff, "stock", sheet.encode(), reason="The old register")


def test_minimum_interest_rate_risk_is_demanded_only_once_there_are_repos(unadopted_market):
    adopt("stock", min_margin_rate=10, min_concentration_rate=16)
    version = run(MONDAY)
    assert (failures_of(version), exceptions(version.batches.get())) == ([], [("shape", "ALFA")])
    assert "No minimum interest-rate risk" in str(version.steps.get(name="stock").missing)
    repo("ALFA", 12, TUESDAY)
    assert "No minimum interest-rate risk" in str(failures_of(run(TUESDAY))[0].reason)


def test_an_empty_database_has_no_day_to_run(staff):
    with pytest.raises(Refused, match="Import instruments first"):
        start_days(staff, MONDAY)


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("prices", f"date,instrument,price\n{FRIDAY},ALFA,990", [FRIDAY]),
        ("t-plus", f"instrument,effective_from,t_plus\nALFA,{TUESDAY},no", [MONDAY]),
        ("t-plus", f"instrument,effective_from,t_plus\nALFA,{WEDNESDAY},no", []),
        ("instruments", "instrument,kind,currency,t_plus\nALFA,share,KZT,no", [MONDAY]),
        ("instruments", "instrument,kind,currency,t_plus\nBETA,share,KZT,yes", []),
        ("base-rate", "date,value\n2025-06-01,11", [FRIDAY, MONDAY]),
        ("dividends", f"instrument,record_date,amount\nALFA,{WEDNESDAY},5", [MONDAY]),
    ],
)
def test_a_change_marks_the_days_that_it_bears_on(market, staff_client, kind, text, expected):
    versions = [run(FRIDAY), run(MONDAY)]
    with clock.travel(clock.now() + timedelta(minutes=5)):
        ingest(kind, text)
    assert [version.date for version in corrected(versions)] == expected
    assert staff_client.get(reverse("daily:days")).content.decode().count("Data changed") == len(expected)


def test_an_fx_day_without_any_market_data_does_not_publish_itself(dollar):
    adopt("fx", **MINIMUMS)
    lacking = "No deals, orders or official rates of currencies have been imported for 2025-06-16."
    assert lacking in [str(each.reason) for each in failures_of(run(MONDAY))]
    reference("official_rate", 501, MONDAY, "USD")
    assert lacking not in [str(each.reason) for each in failures_of(run(MONDAY))]


def test_a_new_share_has_a_corridor_on_its_first_day(market):
    listed("NEW", listed_on=TUESDAY, initiator_price=500), listed("LATER", listed_on=WEDNESDAY)
    run(MONDAY)
    found = figures("NEW")
    assert (found.price, found.corridor_low, found.corridor_high) == (500, 475, 525)
    assert "LATER" not in day_prices(MONDAY).index
