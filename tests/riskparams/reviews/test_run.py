from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pytest

from audit.runs import bundles
from audit.runs.services import replay
from core import clock
from core.access import SYSTEM
from core.errors import InvalidInput
from core.explain import SILENT
from marketdata.history.models import Price, Split
from riskparams.reviews import runs
from riskparams.reviews.rates import RateHistory, rate_section
from riskparams.reviews.services import calculate_review, scope_of
from tests.history import AS_OF, listed, priced, swinging, zigzag
from tests.register import adopt, put
from tests.trading import deal, instrument, reference
from valuation.prices.services import value_securities
from valuation.rates.services import calculate_central_rates

pytestmark = pytest.mark.django_db


def reviewed(market="stock"):
    """Each instrument's items by parameter, leaving out the sections of other features."""
    found, items = {}, calculate_review(market, AS_OF).computed.results["items"]
    for item in runs.items_of({"items": items[items["section"] == "instruments"]}):
        found.setdefault(item.instrument, {})[item.parameter] = item
    return found


def values(items):
    return [item.value for item in items.values()]


def said(messages):
    return " ".join(map(str, messages))


@pytest.mark.parametrize("kind", ["share", "depositary_receipt", "fund_unit"])
def test_a_security_in_the_t_plus_list_gets_two_rates_and_a_limit(kind):
    swinging(listed("ALFA", kind), 3, quantity=100.5)
    items = reviewed()["ALFA"]
    assert list(items) == ["min_margin_rate", "min_concentration_rate", "concentration_limit"]
    assert values(items) == [7, 12, 25]  # 2.326 * 3 = 6.98; 7 * sqrt(5/2) = 11.07; 100.5 * 60 / 250 = 24.1
    assert "The data starts on 2025-03-13" in said(items["concentration_limit"].notes)


def test_a_bond_gets_rates_but_no_limit_of_its_own():
    swinging(listed("BOND", "bond"), 1, quantity=10)
    assert values(reviewed()["BOND"]) == [3, 5]


def test_outside_the_t_plus_list_all_four_rates_are_100_and_thin_data_needs_no_expert():
    swinging(listed("FULL", t_plus=False), 3, quantity=10)
    listed("NONE", t_plus=False)
    found = reviewed()
    assert values(found["FULL"]) == [100, 100, 100, 100, 3]  # 10 * 60 / 250 = 2.4
    assert values(found["NONE"]) == [100, 100, 100, 100]


def test_a_certificate_has_rates_of_zero_and_waits_for_its_limit():
    listed("CERT", "clearing_certificate")
    items = reviewed()["CERT"]
    assert values(items) == [0, 0, 0, 0, None]
    assert "The Committee sets" in said(items["concentration_limit"].flags)


def test_thin_data_gives_no_number_and_shows_the_issuers_similar_securities():
    swinging(listed("THIN", issuer="BANK"), 3, days=12, quantity=5)
    swinging(listed("SISTER", issuer="BANK"), 2)
    swinging(listed("DEBT", "bond", issuer="BANK"), 1)
    swinging(listed("OTHER", issuer="MINE"), 4)
    items = reviewed()["THIN"]
    assert values(items) == [None, None, None]
    assert "days with data are 10, and 30 are needed" in said(items["min_margin_rate"].flags)
    assert said(items["min_margin_rate"].notes) == (
        "The same issuer's SISTER has a volatility of 2.00 percent, which gives a minimum margin "
        "rate of 5 percent."
    )


def test_another_venue_raises_the_rate_but_its_volume_is_only_shown():
    share = swinging(listed("DUAL"), 1, quantity=10)
    swinging(share, 3, quantity=900, venue="LSE")
    items = reviewed()["DUAL"]
    assert values(items) == [7, 12, 3]
    assert "not counted: 216" in said(items["concentration_limit"].notes)  # 900 * 60 / 250


def test_a_jump_is_flagged_and_caps_the_rate_until_its_split_is_recorded():
    share = priced(listed("SPLIT"), [1000] * 55 + [100] * 5, quantity=10)
    flags = said(reviewed()["SPLIT"]["min_margin_rate"].flags)
    assert "moved from 1000 to 100 on 2025-06-09" in flags
    assert "stops at 100 percent" in said(reviewed()["SPLIT"]["min_concentration_rate"].flags)

    Split.objects.create(instrument=share, date=date(2025, 6, 9), ratio=10)
    items = reviewed()["SPLIT"]
    assert values(items) == [0, 0, 23]  # (55 * 100 + 5 * 10) / 250 = 22.2
    assert not items["min_margin_rate"].flags


def test_the_adopted_parameters_and_an_instruments_own_floor_are_used():
    swinging(listed("ALFA"), 3, quantity=10)
    swinging(listed("BETA"), 3, quantity=10)
    adopt("stock", confidence=95, liquidation_horizon=8, concentration_factor=2)
    put("margin_floor", "stock", "12.5", instrument="BETA")
    found = reviewed()
    assert (values(found["ALFA"]), values(found["BETA"])) == ([5, 10, 5], [13, 26, 5])  # 1.645 * 3 = 4.93


def test_the_run_names_the_defaults_that_it_rests_on():
    put("confidence", "stock", 99)
    swinging(listed("ALFA"), 3)
    unadopted = runs.gather(scope_of("stock", AS_OF))["unadopted"]
    assert {"history_days", "margin_floor"} <= set(unadopted)
    assert "confidence" not in unadopted


def test_a_currency_counts_only_its_own_venue_and_only_days_with_trades_over_its_spot_instruments():
    dollar = swinging(instrument("USD", "currency"), 1)
    swinging(dollar, 9, venue="MOEX")
    priced(instrument("USDKZT_TOM", "fx_spot", underlying=dollar), [100, 100], quantity=300)
    instrument("USDKZT_TOD", "fx_spot", underlying=dollar)
    priced(instrument("USDKZT_0_001", "fx_swap", underlying=dollar), [1], quantity=9999)
    deal("USDKZT_TOD", 100, AS_OF, quantity=101)
    assert values(reviewed("fx")["USD"]) == [3, 5, 351]  # (300 + 401) / 2


def test_the_days_deals_give_the_high_low_and_quantity_that_no_imported_row_does():
    priced(listed("BARE"), [100] * 60)
    priced(listed("FULL"), [100] * 60, high=100, low=100, quantity=10)
    for code in ("BARE", "FULL"):
        deal(code, 100, AS_OF, quantity=300)
        deal(code, 120, AS_OF, quantity=200)
        deal(code, 500, AS_OF, quantity=60, mode="negotiated")
        deal(code, 0.2, AS_OF, quantity=40, currency="USD")
    found = reviewed()
    assert values(found["BARE"]) == [12, 19, 3]  # 2.326 * 20% * sqrt(0.06) = 11.4%; 600 / 250 days
    assert values(found["FULL"]) == [0, 0, 3]


def test_a_currencys_high_and_low_come_from_the_instrument_that_sets_its_rate():
    dollar = priced(instrument("USD", "currency"), [500] * 60)
    for code, prices in (("USDKZT_TOM", (500, 600)), ("USDKZT_TOD", (500, 900))):
        instrument(code, "fx_spot", underlying=dollar)
        for price in prices:
            deal(code, price, AS_OF)
    assert values(reviewed("fx")["USD"]) == [12, 19, 4]


def test_the_central_rate_takes_the_place_of_the_imported_price_on_its_day():
    priced(instrument("USD", "currency"), [500] * 60)
    reference("official_rate", 600, AS_OF, "USD")
    calculate_central_rates(SYSTEM, AS_OF, scope_of("fx", AS_OF).calendar)
    assert reviewed("fx")["USD"]["min_margin_rate"].value == 12  # 2.326 * 20% * sqrt(0.06) = 11.4%


def test_the_sample_opens_on_the_last_central_rate_before_it_and_not_on_an_older_imported_price():
    priced(instrument("USD", "currency"), [250], date(2020, 1, 6))
    reference("official_rate", 500, date(2024, 1, 3), "USD")
    adopt("fx", min_traded_days=1)
    for day in (date(2024, 1, 3), date(2024, 9, 2), AS_OF):
        calculate_central_rates(SYSTEM, day, scope_of("fx", AS_OF).calendar)
    assert reviewed("fx")["USD"]["min_margin_rate"].value == 0


def test_a_dollar_shares_imported_prices_meet_its_settlement_price_in_tenge():
    priced(listed("GDR", currency="USD"), [20] * 60)
    instrument("USD", "currency")
    assert reviewed()["GDR"]["min_margin_rate"].value == 0  # with no rate at all, it stays in dollars

    reference("official_rate", 500, date(2025, 6, 2), "USD")
    reference("mci", 4000)
    rules = {
        "min_order_minutes": 30,
        "max_sample_size": 10,
        "min_amount_mci": 1000,
        "spread_period_days": 90,
        "min_group_deals": 5,
    }
    value_securities(SYSTEM, AS_OF, scope_of("stock", AS_OF).calendar, rules, {"GDR": Decimal(12_000)})
    item = reviewed()["GDR"]["min_margin_rate"]
    assert (item.value, item.flags) == (12, [])  # from 10,000 tenge: 2.326 * 20% * sqrt(0.06) = 11.4%


def test_a_cross_pair_is_estimated_on_the_ratio_of_its_currencies():
    priced(instrument("USD", "currency"), zigzag(20))
    euro = priced(instrument("EUR", "currency"), (np.array(zigzag(20)) * 1.01 ** np.arange(60)).tolist())
    instrument("EURUSD", "cross_pair", underlying=euro, currency="USD")
    assert values(reviewed("fx")["EURUSD"]) == [5, 8]  # 2.326 * 2.01%


def test_futures_take_their_underlyings_prices_with_no_floor():
    share = swinging(listed("ALFA", t_plus=False), 3)
    swinging(listed("BETA"), 3)
    instrument("ALFA-9.25", "future", underlying=share)
    adopt("stock", margin_floor=50)
    found = reviewed("derivatives")
    assert list(found) == ["ALFA"]
    assert values(found["ALFA"]) == [7, 12]


def test_a_stored_run_replays_after_its_prices_are_gone():
    swinging(swinging(listed("ALFA"), 3, quantity=1), 4, venue="AIX")
    listed("THIN")
    run = calculate_review("stock", AS_OF).store(SYSTEM)
    Price.objects.all().delete()
    assert replay(run).identical


def test_parts_shared_among_workers_merge_into_the_very_same_results(monkeypatch):
    for number in range(7):
        share = swinging(
            listed(f"S{number}", issuer=f"I{number % 4}"), number + 1, 10 + number * 9, quantity=3
        )
    swinging(share, 9, venue="LSE", quantity=4)
    monkeypatch.setattr(runs, "SMALLEST_PART", 2)
    inputs = runs.gather(scope_of("stock", AS_OF))
    parts = runs.split(inputs, 3)
    assert len(parts) == 3
    merged = runs.merge([runs.calculate(part) for part in parts])
    assert bundles.encode(merged) == bundles.encode(runs.calculate(inputs))


def test_the_number_of_queries_does_not_grow_with_the_instruments(django_assert_max_num_queries):
    for number in range(40):
        swinging(listed(f"S{number}"), 1, days=5)
    with django_assert_max_num_queries(35):
        calculate_review("stock", AS_OF)


def test_rates_get_a_rise_and_a_fall_for_each_tenor_or_say_why_not():
    scope = scope_of("stock", AS_OF)
    days = scope.days[-60:]
    rates = np.full((60, 3), np.nan)
    rates[:, 0], rates[-5:, 1] = 0.10 + np.cumsum([0.02, -0.004, -0.004] * 20), 0.1
    rates[:, 2] = 0.1 + np.arange(60) / 1000
    section = rate_section(
        "test", "stock", lambda scope: RateHistory(days, [("", 1), ("", 7), ("", 14)], rates)
    )
    items = list(section.calculate(section.gather(scope), scope.fundamentals, SILENT))
    assert [(item.subject, item.value) for item in items] == [
        *(("1d", 5), ("1d", 2), ("7d", None), ("7d", None), ("14d", 1), ("14d", None))
    ]
    assert "Too little data" in said(items[2].flags)
    assert "moved this way on too few days" in said(items[5].flags)


def test_a_day_in_the_future_is_refused():
    with pytest.raises(InvalidInput, match="in the future"):
        calculate_review("stock", clock.today() + timedelta(days=1))
