from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from audit.runs.services import explain, replay
from core.access import SYSTEM
from core.errors import Forbidden, InvalidInput
from core.explain import Step
from tests.files import ingest
from tests.fx_market import CALENDAR, fx_market
from tests.trading import FRIDAY, MONDAY, TUESDAY, WEDNESDAY, deal, reference
from valuation.curves.models import GovernmentYield
from valuation.rates.services import calculate_central_rates
from valuation.swaps.queries import swap_curves, swap_history, swap_rows
from valuation.swaps.services import calculate_swap_rates


@pytest.fixture(autouse=True)
def market(db):
    fx_market()


def rates(day=MONDAY, **options):
    calculate_swap_rates(SYSTEM, day, CALENDAR, **options)
    return {(row.instrument.code, row.tenor): (float(row.rate), row.basis) for row in swap_rows(day, day)}


def test_short_rates_are_weighted_averages_of_the_days_open_market_swaps():
    deal("USDKZT_0_001", 14, quantity=3, mode="swap")
    deal("USDKZT_0_001", 99, mode="negotiated")
    assert rates()["USD", 1] == ((10 + 3 * 14) / 4, "traded")


def test_the_dollars_indicator_replaces_its_deals_unless_it_is_older():
    reference("swap_1d", 11.5, MONDAY, "USD")
    reference("swap_2d", 12.5, FRIDAY, "USD")
    found = rates()
    assert (found["USD", 1], found["USD", 2]) == ((11.5, "traded"), (10, "traded"))


def test_the_euro_keeps_its_own_rate_for_one_day_and_then_follows_the_dollar():
    deal("EURKZT_0_001", 13, mode="swap")
    assert [rates(day)["EUR", 1] for day in (MONDAY, TUESDAY, WEDNESDAY)] == [
        (13, "traded"),
        (13, "carried"),
        (10 + 4 - 2, "parity"),
    ]
    assert rates(WEDNESDAY)["USD", 1] == (10, "carried")


def test_a_long_rate_reads_the_line_through_published_yields_and_the_governments_spread(monkeypatch):
    monkeypatch.setattr("valuation.swaps.inputs.government_spreads", lambda day: {"USD": 0.005})
    GovernmentYield.objects.filter(currency="USD").delete()
    for days, value in ((30, 3), (150, 5)):
        GovernmentYield.objects.create(currency="USD", date=MONDAY, term=days / 365, value=value)
    premium = 14 - 3 - 0.5 - 10
    expected = (10 * 1 + (14 - 4 - 0.5 + premium) * 89) / 90
    assert rates()["USD", 90] == (pytest.approx(expected), "yields")


def test_each_key_date_has_its_swap_in_tenge_and_its_settlement_rate():
    calculate_central_rates(SYSTEM, MONDAY, CALENDAR)
    outcome = calculate_swap_rates(SYSTEM, MONDAY, CALENDAR)
    year = swap_rows(MONDAY, MONDAY).get(instrument__code="USD", tenor=365)
    assert (year.price, year.settlement_rate) == (Decimal(50), Decimal(550))
    assert swap_curves(MONDAY)["USD"].rate(100) == pytest.approx(0.10)
    assert swap_curves(MONDAY, published=True) == {}
    assert replay(outcome.run).identical
    steps = [entry for entry in explain(outcome.run, "USD:365").entries if isinstance(entry, Step)]
    assert steps[-1].value == pytest.approx(550)


def test_a_rate_that_the_committee_sets_is_used_by_what_follows_from_it():
    found = rates(by_committee={"USD": {1: 0.17, 30: 0.2}})
    assert (found["USD", 1], found["USD", 30]) == ((17, "committee"), (20, "committee"))
    assert found["USD", 7][0] == pytest.approx((17 + 10 * 6) / 7)
    assert found["EUR", 1] == (19, "parity")


def test_a_currency_without_yields_keeps_its_short_rates_and_is_named():
    GovernmentYield.objects.filter(currency="EUR").delete()
    outcome = calculate_swap_rates(SYSTEM, MONDAY, CALENDAR)
    assert "no government yields in EUR" in str(outcome.failures["EUR"])
    assert {code: len(curve.days) for code, curve in swap_curves(MONDAY).items()} == {"EUR": 2, "USD": 8}


def test_before_any_dollar_swap_no_currency_has_a_curve():
    outcome = calculate_swap_rates(SYSTEM, FRIDAY, CALENDAR)
    assert "no dollar swap rate" in str(outcome.failures["USD"])
    assert "EUR has no recent swap deals" in str(outcome.failures["EUR"])


def test_old_yields_and_carried_dollar_rates_are_pointed_out():
    notes = " ".join(map(str, calculate_swap_rates(SYSTEM, date(2025, 7, 1), CALENDAR).missing))
    assert "yields in USD date from 2025-06-13" in notes
    assert "no dollar swaps for 2025-07-01" in notes


def test_only_staff_calculate(auditor):
    with pytest.raises(Forbidden):
        calculate_swap_rates(auditor, MONDAY, CALENDAR)


def test_imported_rates_fill_the_days_that_were_not_calculated():
    ingest("swap-rates", "Date;1D;1W;3M\n13.06.2025;9,5;9,6;9,7\n16.06.2025;1;1;1", instrument="USD")
    rates()
    history = swap_history(CALENDAR.between(FRIDAY, TUESDAY), ["USD"])["USD"]
    expected = [[0.095, 0.096, 0.097], [0.1] * 3, [np.nan] * 3]
    assert history[:, [0, 2, 4]] == pytest.approx(np.array(expected), nan_ok=True)


def test_a_tenor_that_is_not_a_key_tenor_is_refused():
    with pytest.raises(InvalidInput, match=r"2W.*not a key tenor"):
        ingest("swap-rates", "date,currency,tenor,rate\n2025-06-13,USD,2W,9.5")
