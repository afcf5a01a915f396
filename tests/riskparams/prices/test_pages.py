import re

import pytest
from django.urls import reverse

from riskparams.prices.services import start_valuation
from tests.guarded_market import second_person
from tests.trading import MONDAY, TUESDAY, deal, instrument, reference
from valuation.prices.models import BalancingAdjustment, SettlementPrice
from valuation.prices.queries import valuation_on

LISTS = ["prices:list", "prices:spreads", "prices:rates", "prices:balancing"]


def exported(client, route, key="format", **query):
    return client.get(reverse(route), {key: "json", **query}).json()["results"]


@pytest.mark.parametrize("route", LISTS)
def test_an_empty_page_says_so(staff_client, route):
    assert 'class="empty"' in staff_client.get(reverse(route)).text


def test_the_button_values_a_day(traded, staff_client):
    response = staff_client.post(reverse("prices:value"), {"date": "16.06.2025"}, follow=True)
    assert "/work/prices/?date=2025-06-16" in response.text
    assert "Not published" in staff_client.get(reverse("prices:list")).text


def test_failures_come_first_and_then_the_largest_changes(valued, staff, staff_client):
    deal("ALFA", 90, TUESDAY)
    start_valuation(staff, TUESDAY)
    rows = exported(staff_client, "prices:list")
    assert [row["instrument"] for row in rows] == ["BARE", "ALFA", "BOND"]
    assert (rows[1]["price"], float(rows[1]["change"])) == ("90.00", pytest.approx(-10))
    assert [row["instrument"] for row in exported(staff_client, "prices:list", status="market")] == ["ALFA"]
    assert exported(staff_client, "prices:list", date="2025-06-16", q="alf")[0]["price"] == "100.00"


def test_a_prices_page_gives_the_rule_and_the_use_of_each_deal_and_order(valued, staff_client):
    page = staff_client.get(SettlementPrice.objects.get(instrument__code="ALFA").get_absolute_url()).text
    assert "Deals alone" in page
    assert re.search(r"SMALL[^\n]*Below the minimum amount", page)
    assert re.search(r"BRIEF[^\n]*Stood for too short a time", page)


def test_every_figure_links_to_a_page_that_explains_it(valued, staff_client):
    pages = "".join(staff_client.get(reverse(route)).text for route in LISTS)
    links = set(re.findall(r'href="(/work/(?:prices/\d+|runs/\d+/why/[^"]+)/)"', pages))
    assert len(links) == 3 + 1 + 1 + 3  # securities, the group, the currency and the repo samples
    assert {staff_client.get(link).status_code for link in links} == {200}


def test_an_old_version_points_to_the_new_one(valued, staff, staff_client):
    old = SettlementPrice.objects.get(instrument__code="BOND")
    start_valuation(staff, MONDAY)
    new = SettlementPrice.objects.get(instrument__code="BOND", run=valuation_on())
    assert new.get_absolute_url() in staff_client.get(old.get_absolute_url()).text


def test_the_rates_page_gives_cross_rates(valued, staff, staff_client):
    instrument("EURUSD", "cross_pair", currency="USD", underlying=instrument("EUR", "currency"))
    reference("official_rate", 550, MONDAY, "EUR")
    start_valuation(staff, MONDAY)
    assert exported(staff_client, "prices:rates", "cross-format")[0]["rate"] == "1.100000"


def test_an_instruments_page_shows_its_prices(valued, staff_client):
    for code, heading in (("ALFA", "Settlement prices"), ("USD", "Central rates")):
        assert f"<h2>{heading}</h2>" in staff_client.get(instrument(code).get_absolute_url()).text


def test_staff_adjust_a_balancing_price_and_an_auditor_only_reads_it(valued, staff_client, auditor):
    address, form = (
        reverse("prices:adjust", args=["ALFA"]),
        {"amount": "-2,5", "reason": "Dividend", "seen": "100"},
    )
    staff_client.post(address, form)
    assert exported(staff_client, "prices:balancing")[0]["price"] == "100.00"
    second_person()
    assert exported(staff_client, "prices:balancing")[0]["price"] == "97.50"
    assert "has changed to 97.50" in staff_client.post(address, form).text
    staff_client.force_login(auditor)
    assert "Dividend" in staff_client.get(address).text
    assert staff_client.post(address, form | {"seen": "97.5"}).status_code == 403
    assert BalancingAdjustment.objects.count() == 1
