"""A market that staff feed through files, for tests of what holds a day: ten shares and the dollar."""

from contextlib import nullcontext
from datetime import date

import pytest

from audit.approvals.services import approve, waiting
from core import clock
from core.access import SYSTEM, Role
from marketdata.formulas.calendar import TradingCalendar
from riskparams.daily.history import latest_versions
from riskparams.daily.services import run_days
from riskparams.safeguards.models import Batch
from riskparams.safeguards.services import confirm
from tests.accounts import make_account
from tests.files import ingest
from tests.fx_market import MINIMUMS as FX_MINIMUMS
from tests.fx_market import currency
from tests.history import listed, priced
from tests.register import adopt
from tests.stock_market import MINIMUMS
from tests.trading import FRIDAY, MONDAY, flat_curve, reference

CLOSES = {"HSBK": 268, **{f"SHARE{n}": 100 * n for n in range(1, 10)}}
CALENDAR = TradingCalendar.kazakhstan()


@pytest.fixture
def monday_evening(db):
    with clock.travel(clock.at(MONDAY, 18)):
        yield


@pytest.fixture
def shares(monday_evening):
    """Ten shares with closes through Friday, and Friday published. It is Monday evening."""
    adopt("stock", **MINIMUMS)
    reference("base_rate", 15.75)
    reference("mci", 4000)
    for code, close in CLOSES.items():
        priced(listed(code), [close + day % 2 for day in range(9)], FRIDAY)
    assert run(FRIDAY).state == "published"


@pytest.fixture
def dollar(monday_evening):
    """The dollar at 500, and Friday published. It is Monday evening."""
    adopt("fx", **FX_MINIMUMS)
    reference("base_rate", 15.75, day=date(2024, 1, 1))
    currency("USD", 500, overnight=4, government_yield=4)
    flat_curve(14, FRIDAY)
    reference("official_rate", 500, day=FRIDAY, currency="USD")
    for series in ("swap_1d", "swap_2d"):
        for day in (FRIDAY, MONDAY):
            reference(series, 10, day=day, currency="USD")
    publish_anyway(run(FRIDAY))


def closes(day=MONDAY, actor=SYSTEM, only=None, **others):
    """Import a day's closes: a little away from the day before, or as given."""
    step = len(CALENDAR.between(FRIDAY, day)) % 3 / 4 + 0.1
    prices = {code: close + step for code, close in CLOSES.items() if not only or code in only} | others
    rows = "".join(f"\n{day},{code},{price}" for code, price in prices.items())
    return ingest("prices", f"date,instrument,price{rows}", actor)


def one_deal(code, price, day=MONDAY, actor=SYSTEM, number=1, at="16:55"):
    quantity = round(1e8 / price)
    return ingest(
        "deals",
        f"number,time,instrument,price,quantity\n{number},{day} {at},{code},{price},{quantity}",
        actor,
    )


def run(day=MONDAY, actor=SYSTEM, reason=""):
    """Run the day, and give the batch that its version is in."""
    with clock.travel(clock.at(day, 18)) if day > clock.today() else nullcontext():
        run_days(actor, day, reason=reason)
    return latest_versions().get(date=day).batches.get()


def exceptions(batch):
    return sorted(batch.findings.filter(is_new=True).values_list("check_name", "subject"))


def second_person():
    """Approve all that waits, as another member of staff."""
    for request in waiting():
        approve(make_account("second-person", Role.STAFF), request.pk)


def publish_anyway(batch):
    """Take a batch through whatever holds it."""
    if batch.state == "waiting":
        confirm(SYSTEM, batch.pk, "It is right.")
    second_person()
    return Batch.objects.get(pk=batch.pk)


def publish_held():
    """The same for everything that waits, for tests that are about the figures and not about the checks."""
    while (
        batch := Batch.objects.filter(state__in=["waiting", "submitted"]).order_by("first_day", "pk").first()
    ):
        publish_anyway(batch)
