"""A small stock market that runs cleanly, as fixtures. ALFA stays at 1,000, so its minimums decide."""

from datetime import date

import pytest
from django.db.models import F

from core import clock
from core.access import SYSTEM
from marketdata.history.models import Price
from riskparams.daily.history import latest_versions
from riskparams.daily.queries import day_runs, figures_in_force
from riskparams.daily.services import run_days
from tests.history import listed, priced
from tests.register import adopt
from tests.trading import MONDAY, TUESDAY, reference

LAST_PRICED = date(2025, 6, 20)
MINIMUMS = {"min_margin_rate": 10, "min_concentration_rate": 16, "min_rate_rise": 4, "min_rate_fall": 2}


@pytest.fixture
def unadopted_market(db):
    """Prices through Friday, 20 June 2025. It is Tuesday morning of that week."""
    reference("base_rate", 10)
    reference("overnight", 4, currency="USD")
    priced(listed("ALFA"), [1000] * 20, LAST_PRICED)
    Price.objects.update(quantity=F("pk"))  # so that no day's rows repeat the day before's
    with clock.travel(clock.at(TUESDAY, 9)):
        yield


@pytest.fixture
def market(unadopted_market):
    adopt("stock", **MINIMUMS)


@pytest.fixture
def monday(market):
    """Monday's run, published and in force today."""
    return run(MONDAY)


def run(first, last=None):
    """Run the days, if need be on the evening of the last, and give its version."""
    with clock.travel(max(clock.now(), clock.at(last or first, 19))):
        run_days(SYSTEM, first, last)
    return latest_versions().get(date=last or first)


def figures(code, day=None, *, published=True):
    return figures_in_force(day_runs("stock", day=day, published=published)).get(instrument__code=code)
