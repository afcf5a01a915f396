from datetime import date

import pytest

from audit.jobs.models import Job
from audit.runs.models import Run
from core.errors import Forbidden, InvalidInput
from marketdata.reference.models import ReferenceValue
from riskparams.daily.models import EndOfDay
from riskparams.daily.services import run_days
from riskparams.prices.services import start_valuation
from tests.register import adopt, put
from tests.trading import MONDAY, TUESDAY, WEDNESDAY, deal, instrument
from valuation.prices.queries import day_prices, valuation_on
from valuation.rates.queries import central_rates


def log(job):
    return " ".join(map(str, Job.objects.get(pk=job.pk).lines.all()))


def test_one_bad_instrument_is_reported_and_the_rest_are_published(valued):
    assert valuation_on(published=True).as_of == MONDAY
    assert day_prices(MONDAY)["price"].notna().to_dict() == {"ALFA": True, "BARE": False, "BOND": True}
    assert central_rates(MONDAY, published=True) == {"USD": 500}
    assert "BARE: The terms of the bond BARE" in log(Job.objects.get(kind="valuation"))


def test_nothing_is_published_while_it_rests_on_an_illustrative_default(traded, staff):
    adopt("fx")
    adopt("stock", max_sample_size=None)
    job = start_valuation(staff, MONDAY)
    assert day_prices(MONDAY).at["ALFA", "price"] == 100
    assert not Run.objects.filter(published_at__isnull=False).exists()
    assert "must first adopt: max_sample_size." in log(job)


def test_the_parameters_are_those_of_the_day_on_which_the_prices_apply(valued, staff):
    put("min_amount_mci", "stock", 2000, since=TUESDAY)
    put("short_sale_ban", "fx", True, since=TUESDAY, instrument="USD")
    deal(instrument("USDKZT_TOD", "fx_spot").code, 505)
    start_valuation(staff, MONDAY)
    assert day_prices(MONDAY).at["ALFA", "rule"] == "minimum"
    assert central_rates(MONDAY) == {"USD": 505}


def test_without_a_base_rate_only_later_settlements_fail(valued, staff):
    ReferenceValue.objects.filter(series="base_rate").delete()
    deal("BETA", 50, TUESDAY, settles_on=WEDNESDAY)
    job = start_valuation(staff, TUESDAY)
    assert day_prices(TUESDAY).loc[["ALFA", "BETA"], "price"].notna().tolist() == [True, False]
    assert "need the base rate" in log(job)


def test_a_day_that_has_had_an_end_of_day_run_is_run_again_whole(valued, staff):
    run_days(staff, MONDAY)
    start_valuation(staff, MONDAY)
    assert (EndOfDay.objects.count(), valuation_on().version) == (2, 3)


@pytest.mark.parametrize(
    ("day", "reason"), [(date(2025, 6, 15), "not a trading day"), (WEDNESDAY, "not come")]
)
def test_only_a_trading_day_that_has_come_can_be_valued(traded, staff, day, reason):
    with pytest.raises(InvalidInput, match=reason):
        start_valuation(staff, day)


def test_only_staff_start_a_valuation(auditor):
    with pytest.raises(Forbidden):
        start_valuation(auditor, MONDAY)
