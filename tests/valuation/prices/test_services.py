from datetime import date, time, timedelta
from decimal import Decimal
from math import exp, isnan

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from audit.runs.services import load_results, publish, replay
from audit.trail.models import Event
from core import clock
from core.access import SYSTEM
from core.errors import Forbidden, InvalidInput, Refused, Stale
from marketdata.formulas.calendar import TradingCalendar
from marketdata.history.models import Price, Split
from marketdata.instruments.models import Instrument
from marketdata.trading.models import ExternalQuote, Placement
from tests.trading import (
    FRIDAY,
    MONDAY,
    TUESDAY,
    WEDNESDAY,
    bond,
    deal,
    flat_curve,
    instrument,
    order,
    reference,
    repo,
)
from valuation.bond_groups.models import GroupChange
from valuation.prices import queries
from valuation.prices.services import adjust_balancing_price, value_securities
from valuation.rates.services import calculate_central_rates, calculate_repo_rates

CALENDAR = TradingCalendar()
PARAMETERS = {
    "min_amount_mci": 1000,
    "min_order_minutes": 30,
    "max_sample_size": 10,
    "spread_period_days": 90,
    "min_group_deals": 5,
}


@pytest.fixture
def mci(db):
    reference("mci", 4000)


def value(day=MONDAY, **overrides):
    return value_securities(SYSTEM, day, CALENDAR, PARAMETERS, overrides)


def price(code, day=MONDAY, **overrides):
    value(day, **overrides)
    return queries.day_prices(day).at[code, "price"]


def grouped(code, group="G", **terms):
    listed = bond(code, **terms)
    GroupChange.objects.create(instrument=listed, group=group, effective_from=FRIDAY, cause="decision")
    return listed


def observed():
    """Each bond's observation: its source and price."""
    rows = load_results(value().run)["observations"]
    return {row.instrument: (row.source, row.price) for row in rows.itertuples()}


def test_a_day_is_stored_as_exact_decimals_and_replays(mci):
    reference("base_rate", 10)
    instrument("USD", "currency")
    reference("official_rate", 500, currency="USD")
    repo("A", 18.25)
    deal("A", 2.002, currency="USD", settles_on=WEDNESDAY)
    instrument("CERT", "clearing_certificate")
    flat_curve(10)
    grouped("B")
    deal("B", 100)
    calculate_central_rates(SYSTEM, MONDAY, CALENDAR)
    calculate_repo_rates(SYSTEM, MONDAY, CALENDAR)
    run = value().run
    stored = {row.instrument.code: row for row in run.settlement_prices.all()}
    theoretical = 12 / (exp(0.1) + 0.02) + 112 / (exp(0.1) + 0.02) ** 2
    assert [str(stored[code].price) for code in ("A", "B")] == ["1000.00", f"{theoretical:.4f}"]
    assert stored["B"].tenge_price == stored["B"].price * 10 + Decimal("0.333")
    assert stored["CERT"].price == 1
    assert queries.group_spreads(MONDAY) == {"G": 0.02}
    assert (run.applies_on, replay(run).identical) == (TUESDAY, True)


def test_an_empty_market_is_valued_without_error(db):
    assert not value().run.settlement_prices.exists()
    assert queries.day_prices(MONDAY).empty
    assert queries.price_history(None, MONDAY).empty


def test_deals_cannot_be_tested_without_the_mci(db):
    deal("A", 100)
    with pytest.raises(InvalidInput, match="Import it for 2025"):
        value()


def test_only_listed_and_unredeemed_securities_are_valued_and_a_bond_without_terms_is_named(mci):
    instrument("GONE", delisted_on=MONDAY)
    instrument("SOON", listed_on=TUESDAY)
    instrument("BARE", "bond")
    bond("PAID", maturity=MONDAY)
    deal("A", 100)
    assert list(value().failures) == ["BARE"]
    prices = queries.day_prices(MONDAY)
    assert prices.index.tolist() == ["A", "BARE", "SOON"]  # listed from the day on which the prices apply
    assert isnan(prices.at["BARE", "price"])
    assert "have not been imported" in str(prices.at["BARE", "failure"])


def test_an_order_that_was_never_removed_stood_until_its_instruments_close(mci):
    instrument("LATE", closes_at=time(18), initiator_price=1)
    instrument("USUAL", initiator_price=1)
    for code in ("LATE", "USUAL"):
        order(code, "buy", 100, at=(16, 31))
        order(code, "sell", 102, minutes=30)
    value()
    assert queries.day_prices(MONDAY)["price"].tolist() == [101, 1]


class TestTheEarlierPrice:
    def test_it_is_the_latest_version_of_the_last_day_adjusted_for_splits(self, mci):
        deal("A", 100, FRIDAY)
        value(FRIDAY)
        deal("A", 140, FRIDAY)
        value(FRIDAY)
        Split.objects.create(instrument=instrument("A"), date=MONDAY, ratio=10)
        assert [price("A", day) for day in (MONDAY, TUESDAY)] == [12, 12]

    def test_an_override_does_not_outlast_its_term(self, mci):
        deal("A", 100, FRIDAY)
        assert price("A", FRIDAY, A=Decimal("70.125")) == 70.125
        assert price("A") == 100

    def test_the_minimum_price_gives_way_to_the_initiators(self, mci):
        instrument("A")
        assert price("A", FRIDAY) == 0.01
        Instrument.objects.update(initiator_price=25)
        assert price("A") == 25
        assert queries.price_history(None, MONDAY)["price"].tolist() == [25]

    def test_imported_prices_are_followed_on_days_with_no_deals_on_record(self, mci):
        for day, close in ((FRIDAY, 100), (MONDAY, 110), (TUESDAY, 120)):
            Price.objects.create(instrument=instrument("A"), date=day, price=close)
        deal("A", 120, TUESDAY, amount=1)
        assert [price("A", day) for day in (FRIDAY, MONDAY, TUESDAY, WEDNESDAY)] == [100, 110, 110, 110]
        assert queries.price_history(MONDAY, TUESDAY, ["A"])["price"].tolist() == [110, 110]
        assert queries.price_history(MONDAY, TUESDAY, informative=True).empty


class TestObservations:
    def test_the_database_finds_each_bonds_last_qualifying_observation(self, mci):
        flat_curve(10)
        for code in ("DEAL", "ORDER", "STANDING", "QUOTED", "STALE"):
            grouped(code)
        deal("DEAL", 91, FRIDAY, at=(15, 0))
        deal("DEAL", 92, FRIDAY, at=(11, 0))
        deal("DEAL", 93, amount=3_999_999)
        deal("DEAL", 94, mode="negotiated")
        deal("DEAL", 95, TUESDAY)
        order("DEAL", "buy", 96)
        order("ORDER", "buy", 91, FRIDAY, minutes=30)
        order("ORDER", "buy", 92, minutes=29)
        order("ORDER", "sell", 93)
        order("STANDING", "buy", 91, at=(16, 30))
        order("STANDING", "buy", 92, at=(16, 31))
        ExternalQuote.objects.create(instrument=instrument("QUOTED"), date=MONDAY - timedelta(90), last=91)
        deal("QUOTED", 92)
        deal("STALE", 91, MONDAY - timedelta(91))
        sources = {"DEAL": "deal", "ORDER": "buy", "STANDING": "buy", "QUOTED": "external"}
        assert observed() == {code: (source, 91) for code, source in sources.items()}

    def test_an_old_placement_is_set_against_the_curve_of_its_day(self, mci):
        for year, level in ((2020, 5), (2021, 7), (2025, 10)):
            flat_curve(level, date(year, 1, 6))
        Placement.objects.create(instrument=grouped("B"), date=date(2020, 6, 16), yield_rate=8, amount=1e9)
        value()
        assert queries.group_spreads(MONDAY) == {"G": 0.03}

    def test_the_governments_spread_is_that_of_its_group_in_the_currency(self, mci):
        flat_curve(4, currency="USD")
        reference("official_rate", 500, currency="USD")
        deal(grouped("SOVEREIGN", "STATE", currency="USD", government_class=1).code, 100, currency="USD")
        deal(grouped("COMPANY", "FIRM", currency="USD").code, 90, currency="USD")
        run = value().run
        assert queries.government_spreads(MONDAY) == {"USD": 0.08}
        assert queries.regrouped(run, {"SOVEREIGN": "ONE"})["groups"]["spread"].tolist() == [0.08]


def test_the_number_of_queries_does_not_grow_with_the_securities(mci):
    flat_curve(10)
    counts = []
    for day, size in ((FRIDAY, 1), (MONDAY, 2), (TUESDAY, 12)):
        for number in range(size):
            deal(grouped(f"B{size}-{number}", f"G{number}").code, 99, day)
            deal(f"S{size}-{number}", 100, day)
        with CaptureQueriesContext(connection) as captured:
            value(day)
        counts.append(len(captured))
    assert counts[1] == counts[2]


class TestBalancingPrices:
    @pytest.fixture(autouse=True)
    def published(self, mci):
        deal("A", 100)
        publish(SYSTEM, [value().run])
        with clock.travel(clock.at(TUESDAY, 12)):
            yield

    def balancing(self):
        return queries.balancing_price(queries.balancing_prices(TUESDAY).get())

    def test_an_adjustment_is_audited_and_holds_until_the_next_price_is_published(self, staff):
        adjust_balancing_price(staff, "A", Decimal("-7.5"), "Dividend")
        event = Event.objects.get(kind="balancing_price.adjusted")
        assert (event.before, event.after, event.reason) == (
            {"price": "100"},
            {"price": "92.5"},
            "Dividend",
        )
        deal("A", 93, TUESDAY)
        run = value(TUESDAY).run
        assert self.balancing() == Decimal("92.5")
        publish(SYSTEM, [run])
        assert self.balancing() == 93

    def test_zero_takes_an_adjustment_back(self, staff):
        adjust_balancing_price(staff, "A", Decimal(-7), "Dividend")
        adjust_balancing_price(staff, "A", Decimal(0), "Wrong security")
        assert self.balancing() == 100

    @pytest.mark.parametrize(
        ("code", "amount", "reason", "error"),
        [
            ("A", "-100", "x", InvalidInput),
            ("A", "1.001", "x", InvalidInput),
            ("A", "1", " ", InvalidInput),
            ("B", "1", "x", Refused),
        ],
    )
    def test_a_bad_adjustment_is_refused(self, staff, code, amount, reason, error):
        with pytest.raises(error):
            adjust_balancing_price(staff, code, Decimal(amount), reason)
        assert self.balancing() == 100

    def test_only_staff_adjust_and_only_the_price_that_they_saw(self, staff, auditor):
        with pytest.raises(Forbidden):
            adjust_balancing_price(auditor, "A", Decimal(1), "Dividend")
        with pytest.raises(Stale):
            adjust_balancing_price(staff, "A", Decimal(1), "Dividend", seen=Decimal(99))
