from datetime import time, timedelta

import pytest

from audit.runs.services import replay
from core.errors import Forbidden, InvalidInput
from marketdata.formulas.calendar import TradingCalendar
from tests.trading import FRIDAY, MONDAY, TUESDAY, deal, instrument, order, reference, repo
from valuation.rates.queries import central_rate_history, central_rates, indicative_repo_rates
from valuation.rates.services import calculate_central_rates, calculate_repo_rates

CALENDAR = TradingCalendar()


@pytest.fixture
def currencies(db):
    for code in ("USD", "EUR", "CNY"):
        instrument(code, "currency")
    instrument("USDKZT_TOM", "fx_spot")
    instrument("EURKZT_TOD", "fx_spot", closes_at=time(14))


def overnight(day, sample):
    return indicative_repo_rates(day).set_index(["sample", "tenor"]).at[(sample, 1), "rate"]


def test_each_currency_closes_at_its_own_time_and_one_with_no_data_stops_no_other(staff, currencies):
    for price in (550, 551, 555):
        deal("EURKZT_TOD", price, at=(13, 30))
    deal("EURKZT_TOD", 600, at=(13, 29))
    order("USDKZT_TOM", "buy", 500)
    order("USDKZT_TOM", "sell", 501)
    outcome = calculate_central_rates(staff, MONDAY, CALENDAR)
    assert central_rates(MONDAY) == {"EUR": 552, "USD": 500.5}
    assert list(outcome.failures) == ["CNY"]
    assert replay(outcome.run).identical


def test_an_old_official_rate_is_used_and_reported(staff, currencies):
    reference("official_rate", 70, FRIDAY, "CNY")
    outcome = calculate_central_rates(staff, MONDAY, CALENDAR)
    assert central_rates(MONDAY) == {"CNY": 70}
    assert "dates from 2025-06-13" in str(outcome.missing[0])


def test_the_history_holds_each_days_latest_version(staff, currencies):
    reference("official_rate", 500, FRIDAY, "USD")
    for day in (FRIDAY, MONDAY):
        calculate_central_rates(staff, day, CALENDAR)
    deal("USDKZT_TOM", 510)
    calculate_central_rates(staff, MONDAY, CALENDAR)
    assert central_rate_history(None, TUESDAY)["price"].tolist() == [500, 510]
    assert central_rates(MONDAY, published=True) == {}


def test_repos_in_baskets_and_certificates_fall_in_the_bond_sample(staff):
    reference("base_rate", 15.25)
    repo(instrument("BASKET", "repo_basket").code, 15.25)
    repo(instrument("CERT", "clearing_certificate").code, 16.25)
    repo(instrument("FUND", "fund_unit").code, 18)
    outcome = calculate_repo_rates(staff, MONDAY, CALENDAR)
    assert (overnight(MONDAY, "bonds"), overnight(MONDAY, "shares")) == pytest.approx((0.1575, 0.18))
    assert replay(outcome.run).identical


def test_a_lasting_rise_passes_the_cap_once_it_is_the_median(staff):
    reference("base_rate", 10)
    days = CALENDAR.between(MONDAY, MONDAY + timedelta(10)).tolist()
    for day, rate in zip(days, [11] * 5 + [14] * 4, strict=True):
        repo("SHARE", rate, day, days=7)
        calculate_repo_rates(staff, day, CALENDAR)
    assert [overnight(day, "shares") for day in days[4:]] == pytest.approx([0.11] * 4 + [0.14])


def test_repo_rates_need_the_base_rate_and_the_right_role(staff, auditor):
    with pytest.raises(InvalidInput, match="base rate for 2025-06-16"):
        calculate_repo_rates(staff, MONDAY, CALENDAR)
    with pytest.raises(Forbidden):
        calculate_repo_rates(auditor, MONDAY, CALENDAR)
