from decimal import Decimal

from django.urls import reverse

from core import clock
from core.access import SYSTEM
from marketdata.formulas.calendar import TradingCalendar
from riskparams.daily.declaring import Day
from riskparams.prices.services import start_valuation
from riskparams.prices.steps import settlement_prices
from tests.trading import MONDAY, TUESDAY, deal
from valuation.prices.services import adjust_balancing_price


def rows(client, route="list", *arguments, **query):
    address = reverse(
        "public_daily:instrument" if route == "history" else f"public_prices:{route}", args=arguments
    )
    assert client.get(address, query).status_code == 200
    return client.get(address, {"prices-format" if route == "history" else "format": "json", **query}).json()[
        "results"
    ]


def test_prices_are_marked_market_or_indicative_and_failures_are_not_shown(valued, client):
    assert [(row["instrument"], row["status"], row["unit"], row["applies_on"]) for row in rows(client)] == [
        ("ALFA", "market", "KZT", "2025-06-17"),
        ("BOND", "indicative", "percent", "2025-06-17"),
    ]
    assert rows(client, "central_rates") == [
        {"date": "2025-06-16", "currency": "USD", "rate": "500", "correction": None}
    ]


def test_nothing_unpublished_is_shown(traded, client):
    start_valuation(SYSTEM, MONDAY)
    assert [rows(client, route) for route in ("list", "central_rates", "balancing")] == [[], [], []]
    assert client.get(reverse("public_daily:instrument", args=["ALFA"])).status_code == 404


def test_an_unpublished_version_does_not_replace_the_published_one(valued, client):
    deal("ALFA", 200)
    settlement_prices(Day(SYSTEM, MONDAY, TradingCalendar(), clock.now()))
    shown = [rows(client), rows(client, "balancing"), rows(client, "history", "ALFA")]
    assert [each[0]["price"] for each in shown] == ["100.00"] * 3


def test_any_past_day_can_be_read(valued, client):
    deal("ALFA", 110, TUESDAY)
    start_valuation(SYSTEM, TUESDAY)
    assert [row["price"] for row in rows(client, "history", "ALFA")] == ["110.00", "100.00"]
    assert rows(client, date="2025-06-16")[0]["price"] == "100.00"
    assert rows(client, date="2025-06-13") == []


def test_an_adjusted_balancing_price_is_public_and_its_reason_is_not(valued, client):
    adjust_balancing_price(SYSTEM, "ALFA", Decimal(-4), "Confidential grounds")
    assert rows(client, "balancing")[0]["price"] == "96.00"
    assert "Confidential" not in client.get(reverse("public_prices:balancing")).text + str(
        rows(client, "balancing")
    )
