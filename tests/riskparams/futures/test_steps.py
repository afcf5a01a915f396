from datetime import date
from decimal import Decimal
from math import exp

import pytest

from audit.runs.services import explain, load_results, replay
from core.access import SYSTEM
from core.errors import InvalidInput
from core.explain import Step
from marketdata.history.models import Price
from riskparams.daily.participants import own_figures
from riskparams.dividends.models import Dividend
from riskparams.futures.models import Specification
from riskparams.futures.queries import constituent_frame
from riskparams.reviews.services import calculate_review
from tests.files import ingest
from tests.fx_market import CALENDAR, bound, figures, fx_market, run, run_of
from tests.register import adopt, put
from tests.trading import MONDAY, TUESDAY, deal, instrument, reference
from valuation.curves.models import PublishedCurve
from valuation.curves.services import build_curves
from valuation.swaps.models import PastSwapRate

pytestmark = pytest.mark.django_db

CARRY = exp(0.10 * 73 / 365)  # from Monday to 28 August at the dollar's flat swap rate
CONTRACTS = """
    instrument,underlying,last_trading_day,expiry,lot_size,tick,tick_value
    ALFA-8,ALFA,2025-08-28,,10,0.1,1
    ALFA-6,ALFA,2025-06-16,2025-06-17,10,0.1,1
    ALFA-9,ALFA,2025-09-18,,10,0.1,1
    USD-8,USD,2025-08-28,,1000,1,1
    TOP-8,TOP,2025-08-28,,1,0.01,0.01
"""
CONSTITUENTS = """
    index,effective_from,instrument,shares,free_float,cap_factor
    TOP,2025-01-01,ALFA,1000,40,0.5
    TOP,2025-01-01,BETA,3000,20,
"""


@pytest.fixture
def contracts():
    instrument("USD", "currency")
    for code, kind in (("ALFA", "share"), ("BETA", "share"), ("TOP", "index")):
        instrument(code, kind)
    ingest("futures", CONTRACTS)
    ingest("constituents", CONSTITUENTS)


@pytest.fixture
def market(contracts):
    """ALFA settles at 1,000 and closes at 1,010. Every rate has moved by one point a day, for four days."""
    fx_market()
    adopt("stock")
    adopt("derivatives", min_margin_rate=10, min_concentration_rate=16, min_traded_days=2)
    reference("mci", 4000)
    deal("ALFA", 1000)
    for code, close in (("ALFA", 1010), ("BETA", 200), ("TOP", 5000)):
        Price.objects.create(instrument=instrument(code), date=MONDAY, price=close)
    for at, day in enumerate(days := CALENDAR.last_days(MONDAY, 4).tolist()):
        PublishedCurve.objects.create(currency="KZT", date=day, beta0=15 - at % 2, beta1=0, beta2=0, tau=1)
        PastSwapRate.objects.create(instrument=instrument("USD"), date=day, tenor=1, rate=12 - at % 2 * 2)
    build_curves(SYSTEM, days[0], days[-1])


def failures_of_futures():
    run()
    return {subject: str(reason) for subject, reason in load_results(run_of("derivatives"))["failures"]}


def price(code, day=MONDAY):
    return float(figures("derivatives", code, day).price)


def test_futures_on_a_share_a_currency_and_the_index_are_priced_with_dividends(market):
    # The share trades with its dividend until Tuesday 1 July, 15 days on. The second comes after expiry.
    Dividend.objects.create(
        instrument=instrument("ALFA"), record_date=date(2025, 7, 3), amount=0.1, currency="USD"
    )
    Dividend.objects.create(instrument=instrument("ALFA"), record_date=date(2025, 9, 4), amount=70)
    assert failures_of_futures() == {}
    dividend = 50 * exp(-0.10 * 15 / 365)
    assert price("ALFA-8") == round((1000 - dividend) * CARRY, 2)
    assert price("USD-8") == round(500 * 1000 * CARRY, 2)
    assert price("TOP-8") == round(
        5000 * (200 * (1010 - dividend) + 600 * 200) / (200 * 1010 + 600 * 200) * CARRY, 2
    )
    assert replay(run_of("derivatives")).identical


def test_an_old_close_yields_to_the_settlement_price_and_an_untraded_currency_converts_officially(market):
    Price.objects.filter(instrument__code="ALFA").update(date=date(2025, 1, 6), price=300)
    reference("official_rate", 700, MONDAY, "GBP")
    Dividend.objects.create(
        instrument=instrument("ALFA"), record_date=date(2025, 7, 3), amount=0.1, currency="GBP"
    )
    assert failures_of_futures() == {}
    dividend = 70 * exp(-0.10 * 15 / 365)
    assert price("ALFA-8") == round((1000 - dividend) * CARRY, 2)
    assert price("TOP-8") == round(5000 * (1 - 200 * dividend / (200 * 1000 + 600 * 200)) * CARRY, 2)


def test_ranges_and_the_corridor_follow_from_the_minimums_and_the_curves_volatility(market):
    put("min_margin_rate", "derivatives", 5, instrument="USD")
    put("futures_corridor_width", "derivatives", 1, instrument="ALFA")
    put("futures_corridor_width", "derivatives", 0.8, instrument="ALFA-8")
    run()
    centre, (fall, rise) = price("ALFA-8"), bound("derivatives", "ALFA-8", "interest_1")
    assert bound("derivatives", "ALFA-8", "range_1") == pytest.approx((centre - 100, centre + 100))
    assert bound("derivatives", "ALFA-8", "range_2") == pytest.approx((centre - 160, centre + 160))
    assert figures("derivatives", "USD-8").risk_price == 500_000
    assert bound("derivatives", "USD-8", "range_1")[1] == pytest.approx(price("USD-8") + 25_000)

    # A still history, then four deviations of one point: the EWMA weighs each at 0.06.
    assert rise == -fall == pytest.approx(2.326348 * (1 - 0.94**4) ** 0.5, abs=1e-5)
    stretch = exp(rise / 100 * 72 / 365)
    reach = 0.8 * ((centre + 100) * stretch - (centre - 100) / stretch) / 2
    assert bound("derivatives", "ALFA-8", "price") == pytest.approx(
        (centre - reach, centre + reach), abs=0.0051
    )
    assert bound("derivatives", "USD-8", "interest_1")[1] == pytest.approx(2.326348 * 2, abs=1e-5)

    steps = [entry for entry in explain(run_of("derivatives"), "ALFA-8").entries if isinstance(entry, Step)]
    assert steps[-1].value == pytest.approx(centre + reach, abs=1e-4)
    contracts = load_results(run_of("derivatives"))["contracts"].set_index("instrument")
    assert contracts["corridor_width"].to_dict() == {
        "ALFA-6": 1,
        "ALFA-8": 0.8,
        "ALFA-9": 1,
        "TOP-8": 0.5,
        "USD-8": 0.5,
    }


def test_a_contract_that_has_stopped_trading_keeps_a_price_but_has_no_corridor_or_number(market):
    run()
    assert figures("derivatives", "ALFA-6").corridor_low is None
    contracts = load_results(run_of("derivatives"))["contracts"].set_index("instrument")
    assert contracts["number"].to_dict() == {"ALFA-6": 0, "ALFA-8": 1, "ALFA-9": 2, "TOP-8": 1, "USD-8": 1}


def test_a_price_set_by_the_committee_centres_the_ranges(market):
    put("settlement_price", "derivatives", 1234.5, instrument="ALFA-8")
    put("min_margin_rate", "derivatives", 15, instrument="ALFA", participant="BANK")
    run()
    assert figures("derivatives", "ALFA-8").price == Decimal("1234.50")
    assert bound("derivatives", "ALFA-8", "range_1") == (1134.5, 1334.5)
    own = own_figures(run_of("derivatives"), "BANK")
    assert [each.own for each in own if each.subject == "ALFA-8"][:3] == [15, 1084.5, 1384.5]


def test_each_contract_that_lacks_something_is_named_and_the_rest_go_on(market):
    deal("ALFA", 1000, TUESDAY)
    instrument("BARE-8", "future", underlying=instrument("BETA"))
    Dividend.objects.create(instrument=instrument("ALFA"), record_date=date(2025, 9, 4), amount=2000)
    failures = dict(run(TUESDAY))
    assert "no specification" in failures["BARE-8"]
    assert "no value for this day" in failures["TOP"]
    assert "below one tick" in failures["ALFA-9"]
    assert price("USD-8", TUESDAY) == pytest.approx(500_000 * exp(0.10 * 72 / 365))


def test_without_minimums_or_rate_history_there_are_prices_but_no_bounds(contracts):
    fx_market()
    adopt("derivatives")
    failures = run()
    assert any("ranges and corridors are missing" in reason for code, reason in failures if code == "USD")
    assert any("interest rates in USD is too short" in reason for code, reason in failures if code == "USD")
    assert ("TOP-8", "TOP has no price, so its futures have no figures.") in failures
    assert (price("USD-8"), figures("derivatives", "USD-8").corridor_low) == (round(500_000 * CARRY, 2), None)


def test_the_review_takes_limits_from_the_underlyings_markets(contracts):
    put("concentration_limit", "stock", 1001, instrument="ALFA")
    put("concentration_limit", "stock", 300, instrument="BETA")
    items = [
        each
        for each in calculate_review("derivatives", MONDAY).items
        if each.parameter == "concentration_limit"
    ]
    assert {item.instrument: item.value for item in items} == {"ALFA": 1001, "TOP": 801, "USD": None}
    assert "No concentration limit is approved for USD" in str(items[-1].flags[0])


def test_a_new_composition_replaces_the_whole_index_from_its_day(contracts):
    ingest("constituents", "index,effective_from,instrument,shares,free_float\nTOP,2025-06-17,BETA,1000,50")
    assert constituent_frame(MONDAY)["weight"].tolist() == [200, 600]
    assert constituent_frame(TUESDAY)[["instrument", "weight"]].to_numpy().tolist() == [["BETA", 500]]


def test_a_file_without_expiries_keeps_the_stored_ones_and_the_same_file_changes_nothing(contracts):
    assert ingest("futures", CONTRACTS).state == "nothing_new"
    ingest(
        "futures", "contract,underlying,last_trading_day,lot,tick,tick_value\nALFA-6,ALFA,2025-06-16,10,0.5,5"
    )
    terms = Specification.objects.get(instrument__code="ALFA-6")
    assert (terms.expiry, terms.tick) == (TUESDAY, 0.5)


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("futures", CONTRACTS.replace("2025-06-17", "2025-06-13"), "cannot expire before"),
        ("futures", CONTRACTS.replace("TOP-8,TOP", "TOP-8,NONE"), "no such instrument"),
        ("futures", CONTRACTS.replace("TOP-8", "BETA"), "not a future"),
        ("futures", CONTRACTS.replace("1000,1,1", "1000,0,1"), "tick"),
        ("constituents", CONSTITUENTS.replace("TOP,", "ALFA,"), "these kinds: index"),
        ("constituents", CONSTITUENTS.replace(",40,", ",140,"), "140"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_a_faulty_file_is_refused_with_its_cause(contracts, kind, text, message):
    with pytest.raises(InvalidInput, match=message):
        ingest(kind, text)
