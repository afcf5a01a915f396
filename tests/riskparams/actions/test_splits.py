"""A share worth 214.40 splits ten for one on Tuesday, the day on which Monday's figures apply."""

from datetime import date
from decimal import Decimal

import pytest

from audit.runs.services import explain, replay
from core import clock
from core.access import SYSTEM
from core.explain import Step
from marketdata.history.models import Split
from riskparams.dividends.models import Dividend
from riskparams.prices.queries import prices_of
from riskparams.register.queries import snapshot
from riskparams.register.services import record_units
from riskparams.reviews.services import calculate_review
from tests.api_client import Caller
from tests.history import listed, priced, swinging
from tests.register import DECISION, put
from tests.stock_market import LAST_PRICED, figures, run
from tests.trading import FRIDAY, MONDAY, TUESDAY, WEDNESDAY
from valuation.actions.queries import in_units_of
from valuation.prices.queries import price_history, price_rows, valuation_on

NEW = Decimal("21.44")


@pytest.fixture
def share(market):
    return priced(listed("SPLT"), [214.4] * 16 + [21.44] * 4, LAST_PRICED)


@pytest.fixture
def split(share):
    return Split.objects.create(instrument=share, date=TUESDAY, ratio=10)


def change(day):
    return prices_of(valuation_on(day)).get(instrument__code="SPLT").change


def test_every_published_price_is_in_the_new_units_and_nothing_has_moved(split):
    run(FRIDAY, MONDAY)
    public = Caller()
    for address in ("public/prices/", "public/prices/balancing/"):
        assert [row["price"] for row in public.rows(address, instrument="SPLT")] == ["21.44"]
    assert (figures("SPLT").price, figures("SPLT").corridor_high) == (NEW, Decimal("22.51"))  # 5% above

    steps = {e.symbol: e.value for e in explain(valuation_on(), "SPLT").entries if isinstance(e, Step)}
    assert (steps["P_0"], steps["ratio"], steps["P"]) == (214.4, 10, 21.44)
    assert replay(valuation_on()).identical
    assert in_units_of(price_rows(FRIDAY, FRIDAY), TUESDAY)["SPLT"] == pytest.approx(21.44)

    run(TUESDAY)
    assert [change(MONDAY), change(TUESDAY)] == pytest.approx([0, 0])
    assert price_history(FRIDAY, TUESDAY, ["SPLT"])["price"].tolist() == pytest.approx([214.4, 214.4, 21.44])


def test_a_committees_price_is_in_the_units_of_the_first_day_of_its_term(split):
    earlier = priced(listed("STOOD"), [214.4] * 16 + [21.44] * 4, LAST_PRICED)
    Split.objects.create(instrument=earlier, date=TUESDAY, ratio=10)
    put("settlement_price", "stock", NEW, TUESDAY, TUESDAY, instrument="SPLT")
    put("settlement_price", "stock", "210.55", MONDAY, WEDNESDAY, instrument="STOOD")
    run(MONDAY, TUESDAY)
    for day in (MONDAY, TUESDAY):
        assert (figures("SPLT", day).price, figures("SPLT", day).margin_rate) == (NEW, 10)
        assert figures("STOOD", day).price == Decimal("21.06")


def test_a_split_recorded_after_its_eve_was_valued_is_still_applied_once(share):
    run(MONDAY)
    share.prices.filter(date__gt=MONDAY).delete()
    Split.objects.create(instrument=share, date=TUESDAY, ratio=10)
    run(TUESDAY)
    row = figures("SPLT", TUESDAY, published=False)
    assert (row.price, row.margin_rate, change(TUESDAY)) == (NEW, 10, pytest.approx(0))


def test_a_dividend_for_each_new_share_is_ten_times_that_for_an_old_one(share):
    Split.objects.create(instrument=share, date=WEDNESDAY, ratio=10)
    Dividend.objects.create(instrument=share, record_date=WEDNESDAY, amount=0.2144)
    run(MONDAY)
    assert figures("SPLT").default_rate == -365  # 1% of the price, for one day


def test_an_approved_limit_follows_the_split_wherever_it_is_shown(split, client):
    for market in ("stock", "derivatives"):
        put("concentration_limit", market, 1001, instrument="SPLT")
        limits = [
            snapshot(market, day).value("concentration_limit", instrument="SPLT") for day in (MONDAY, TUESDAY)
        ]
        assert limits == [1001, 10010]
    rows = Caller().rows("public/parameters/", instrument="SPLT", market="stock")
    assert [row["value"] for row in rows] == ["10010"]
    assert "before a split" in client.get("/parameters/", {"q": "SPLT"}).text

    Split.objects.update(ratio=0.1)
    assert snapshot("stock", TUESDAY).value("concentration_limit", instrument="SPLT") == 101  # rounded up


def test_a_limit_set_since_the_split_stays_unless_it_was_calculated_before_it(split):
    put("concentration_limit", "stock", 500, TUESDAY, instrument="SPLT")
    assert snapshot("stock", WEDNESDAY).value("concentration_limit", instrument="SPLT") == 500
    record_units(SYSTEM, DECISION, MONDAY)
    assert snapshot("stock", WEDNESDAY).value("concentration_limit", instrument="SPLT") == 5000


@pytest.mark.django_db
def test_a_review_on_the_eve_of_a_split_proposes_a_limit_in_the_new_units():
    Split.objects.create(instrument=swinging(listed("SPLT"), 3, quantity=50), date=MONDAY, ratio=10)
    with clock.travel(clock.at(FRIDAY, 19)):
        items = calculate_review("stock", date(2025, 6, 13)).items
    assert [item.value for item in items if item.instrument] == [7, 12, 120]  # 50 * 60 / 250 * 10
