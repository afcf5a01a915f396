from datetime import date
from decimal import Decimal

import pytest

from core.clock import at
from marketdata.calendar.models import CalendarAmendment
from marketdata.history.models import Price, Split
from marketdata.history.queries import load_panel, other_venue_rows, price_rows
from marketdata.instruments.models import Instrument, Issuer, Kind
from marketdata.instruments.queries import instrument_frame, risk_classes
from marketdata.reference.models import Reference, ReferenceValue
from marketdata.reference.queries import Dated, series_rows, value_on, values_on
from marketdata.trading import queries as trading
from marketdata.trading.models import Deal
from tests.marketdata.standing import t_plus_on

pytestmark = pytest.mark.django_db


def april(day):
    return date(2024, 4, day)  # the 1st is a Monday


def share(code, prices=(), venue="KASE", **fields):
    instrument, _ = Instrument.objects.get_or_create(code=code, kind=Kind.SHARE, **fields)
    for day, price in dict(prices).items():
        Price.objects.create(instrument=instrument, venue=venue, date=april(day), price=price)
    return instrument


def test_the_price_carried_into_a_window_is_the_last_on_a_trading_day():
    share("B", {3: 10, 4: 11, 5: 98, 6: 99, 10: 12})
    Split.objects.create(instrument=share("A", {1: 50}), date=april(10), ratio=5)
    CalendarAmendment.objects.create(date=april(5), trading=False, reason="Outage")
    panel = load_panel(april(9), april(10))
    assert panel.instruments == ("A", "B")
    assert panel.price.tolist() == [[10, 11], [10, 12]]


def test_other_venues_give_their_own_last_rows():
    share("A", {1: 1, 2: 2, 6: 3, 9: 4}, venue="LSE")
    share("B", {1: 7}, venue="AIX")
    share("A", {2: 50})
    assert other_venue_rows(april(8), 2)["price"].tolist() == [2, 3, 7]
    assert other_venue_rows(april(8), 2, codes=["B"])["venue"].tolist() == ["AIX"]


def test_t_plus_risk_class_and_listing_are_as_on_the_day():
    issuer = Issuer.objects.create(code="I")
    issuer.risk_classes.create(effective_from=april(1), risk_class="1")
    issuer.risk_classes.create(effective_from=april(5), risk_class="2")
    share("A", issuer=issuer).t_plus_changes.create(effective_from=april(3), t_plus=True)
    share("B", delisted_on=april(5))
    columns = ["instrument", "t_plus", "risk_class"]
    assert instrument_frame(april(2))[columns].values.tolist() == [["A", False, "1"], ["B", False, ""]]
    assert instrument_frame(april(5))[columns].values.tolist() == [["A", True, "2"]]
    assert (t_plus_on(april(3)), risk_classes(april(4))) == ({"A"}, {"I": "1"})


def test_deals_of_one_instant_come_in_the_order_of_their_numbers():
    common = {"instrument": share("A"), "date": april(1), "settles_on": april(1), "price": 1, "quantity": 1}
    for number, hour in (("10", 11), ("9", 11), ("11", 10)):
        Deal.objects.create(number=number, time=at(april(1), hour), **common)
    frame = trading.deals(april(1), kinds=[Kind.SHARE])
    assert frame["number"].tolist() == ["11", "9", "10"]
    assert frame["time"].dt.hour.tolist() == [10, 11, 11]


def test_a_reference_value_holds_until_the_next():
    series = Reference.OFFICIAL_RATE
    for currency, day, value in (("USD", 1, 450.1), ("USD", 3, 451.2), ("USD", 8, 452), ("EUR", 2, 490)):
        ReferenceValue.objects.create(series=series, currency=currency, date=april(day), value=value)
    assert value_on(series, april(5), "USD") == Dated(april(3), Decimal("451.2"))
    assert list(values_on(series, april(1))) == ["USD"]
    assert series_rows(series, april(4), april(9))["value"].tolist() == [490, 451.2, 452]


def test_an_empty_database_gives_empty_frames():
    day = april(1)
    frames = [price_rows(day, day), other_venue_rows(day, 5), instrument_frame(day)]
    frames += [
        query(day) for query in (trading.deals, trading.orders, trading.repo_deals, trading.placements)
    ]
    assert all(frame.empty and "instrument" in frame for frame in frames)
    assert load_panel(None, day).price.size == 0
