from datetime import date
from decimal import Decimal

import pytest

from audit.jobs.models import Job
from audit.runs.services import replay
from core import clock
from core.access import SYSTEM
from core.errors import Forbidden, InvalidInput
from marketdata.importing.undoing import undo
from riskparams.daily.services import run_days
from riskparams.fixings.jobs import after_a_cut_off
from riskparams.fixings.services import refix, request_fixings
from tests.files import ingest
from tests.fx_market import fixing_deals, fixing_rates
from tests.guarded_market import publish_held
from tests.trading import FRIDAY, MONDAY, deal, instrument
from valuation.fixings.queries import all_versions

pytestmark = pytest.mark.django_db


def test_importing_deals_fixes_and_publishes_their_day():
    fixing_deals()
    assert fixing_rates() == {"11:00": "507.50", "15:30": "506.00", "day": "504.00"}
    run = all_versions().first().run
    assert run.published_at
    assert replay(run).identical


def test_a_correction_adds_a_version_only_to_the_windows_that_it_changes():
    fixing_deals()
    correction = ingest(
        "deals", "number,time,instrument,price,quantity\n4,2025-06-16 16:00,USDKZT_TOM,512,5000"
    )
    publish_held()
    versions = [(row.window, row.version, row.rate, row.replaced) for row in all_versions()]
    assert versions[1:] == [("15:30", 1, 506, False), ("day", 2, 509, False), ("day", 1, 504, True)]
    undo(SYSTEM, correction.pk, reason="The wrong file")
    assert fixing_rates()["day"] == "509.00"
    publish_held()
    assert fixing_rates()["day"] == "504.00"


def test_calculating_again_with_nothing_new_stores_nothing(staff):
    fixing_deals()
    first = refix(SYSTEM, MONDAY)
    deal("USDKZT_TOM", 600, at=(17, 1))
    request_fixings(staff, MONDAY)
    assert refix(SYSTEM, MONDAY) == first
    assert all_versions().count() == 3


def test_the_schedule_fixes_each_window_once_its_cut_off_has_passed():
    instrument("USDKZT_TOM", "fx_spot")
    deal("USDKZT_TOM", 500.005, at=(15, 0))
    seen = []
    for moment in ((10, 59), (15, 31), (15, 32), (17, 1)):
        with clock.travel(clock.at(MONDAY, *moment)):
            after_a_cut_off(clock.now())
        seen.append(fixing_rates())
    afternoon = {"11:00": "None", "15:30": "500.01"}
    assert seen == [{}, afternoon, afternoon, afternoon | {"day": "500.01"}]
    assert Job.objects.filter(kind="fixings").count() == 2


def test_the_end_of_day_run_fixes_the_day_even_when_the_rest_must_wait():
    instrument("USDKZT_TOM", "fx_spot", underlying=instrument("USD", "currency"))
    deal("USDKZT_TOM", 500)
    run_days(SYSTEM, MONDAY)
    row = all_versions().get(window="day")
    assert (row.rate, bool(row.run.published_at)) == (Decimal("500.00"), True)


def test_deals_of_a_non_trading_day_fix_nothing():
    fixing_deals(date(2025, 6, 14))
    assert not all_versions()


@pytest.mark.parametrize(
    ("day", "cause"),
    [(date(2025, 6, 14), "not a trading day"), (FRIDAY, "Import them first"), (MONDAY, "has not come yet")],
)
def test_a_day_that_cannot_be_fixed_says_why(staff, day, cause):
    with clock.travel(clock.at(MONDAY, 10)), pytest.raises(InvalidInput, match=cause):
        request_fixings(staff, day)


def test_only_staff_ask_for_a_calculation(auditor):
    with pytest.raises(Forbidden):
        request_fixings(auditor, MONDAY)
