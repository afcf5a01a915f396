"""Repo rates on days that join tenors or that follow no run, and the readings of the stock market."""

import random
from datetime import date, timedelta
from decimal import Decimal

import pandas as pd
import pytest

from audit.runs.queries import latest
from audit.runs.services import explain, load_results, replay
from core.explain import Step
from riskparams.daily.queries import bounds_in_force, default_rates, terms_in_force
from tests.api_client import Caller
from tests.files import ingest
from tests.fx_market import CALENDAR
from tests.guarded_market import publish_held
from tests.history import listed, priced
from tests.register import put
from tests.stock_market import LAST_PRICED, figures, run
from tests.trading import FRIDAY, MONDAY, TUESDAY, WEDNESDAY, bond, instrument, repo
from valuation.rates.queries import indicative_repo_rates

pytestmark = pytest.mark.usefixtures("market")
THURSDAY = date(2025, 6, 19)


def stock_run(day):
    return latest("daily.stock", day)


def term(code, day, tenor):
    return terms_in_force([stock_run(day)]).get(instrument__code=code, tenor=tenor)


def overnight(code, rate, day, **fields):
    repo(code, rate, day, (CALENDAR.next(day) - day).days, **fields)


def test_tenors_that_close_on_one_day_publish_the_figures_that_the_bounds_use():
    for days, rate in ((1, 12), (4, 14)):
        repo("ALFA", rate, THURSDAY, days)
    put("min_rate_rise", "stock", 9, tenor=3)
    run(THURSDAY)  # from Friday, one, two and three days all end on Monday
    rows = [term("ALFA", THURSDAY, tenor) for tenor in (1, 2, 3)]
    assert {(row.days, row.rate, row.rise, row.fall) for row in rows} == {(3, 12, 4, 2)}
    assert bounds_in_force([stock_run(THURSDAY)]).get(kind="repo", days=3, opens_in=0).centre == 12
    steps = [each for each in explain(stock_run(THURSDAY), "ALFA:3").entries if isinstance(each, Step)]
    assert [each.value for each in steps if each.symbol in ("RepoR", "H")][:2] == pytest.approx([0.12, 0.04])


def test_a_first_run_takes_its_median_and_its_risk_from_the_repos_on_record():
    put("min_rate_rise", "stock", 0)
    days = CALENDAR.last_days(MONDAY, 6).tolist()
    for day, rate in zip(days, (14, 11, 11, 11, 13, 30), strict=True):
        overnight("ALFA", rate, day)
    run(MONDAY)
    # Capped at their medians, the six rates are 14, 11, 11, 11, 11 and 11. So the deviations are 3, 0, 0, 0,
    # and the first sets the risk at up(2.326 * 3), which may not fall for five days.
    assert (term("ALFA", MONDAY, 1).rate, term("ALFA", MONDAY, 1).rise) == (11, 7)
    assert replay(stock_run(MONDAY)).identical


@pytest.mark.parametrize("skipped", [slice(0, -1), slice(3, -1)], ids=["no earlier run", "a gap"])
def test_warming_up_gives_what_a_run_on_every_day_gives(skipped):
    chance, days = random.Random(3), CALENDAR.last_days(MONDAY, 7).tolist()
    priced(listed("BETA"), [500] * 20, LAST_PRICED)
    listed("GC", "certificate")
    for day in days[:2] + days[3:]:
        for code in ("ALFA", "ALFA", "BETA", "GC"):
            closes = CALENDAR.on_or_after(day + timedelta(chance.choice([1, 1, 7])))
            repo(
                code, round(chance.uniform(9.5, 16), 2), day, (closes - day).days, amount=chance.randint(1, 9)
            )

    def outcome():
        states = load_results(stock_run(MONDAY))["state"]["rates"]
        return indicative_repo_rates(MONDAY), pd.concat(states)[["ewma", "preliminary", "before", "last"]]

    for day in days:
        if day not in days[skipped]:
            run(day)
    warmed = outcome()
    run(days[0], MONDAY)
    for one, other in zip(warmed, outcome(), strict=True):
        pd.testing.assert_frame_equal(one, other)
    assert (warmed[1].loc[1, "ewma"] > 0).all()


def test_the_public_sees_indicative_repo_rates_once_they_are_published(client):
    repo("ALFA", 12.5)
    assert Caller().rows("public/repo-rates/") == []
    run(MONDAY)
    publish_held()
    first = Caller().rows("public/repo-rates/", sample="shares")[0]
    assert (first["tenor"], Decimal(first["rate"]), first["applies_on"]) == (1, Decimal("12.5"), str(TUESDAY))
    assert "12.5000" in client.get("/prices/repo-rates/").text
    assert Caller().rows("public/repo-rates/", date=FRIDAY) == []


@pytest.mark.parametrize(("counts", "accrual"), [(True, 12 * 365 / 360), (False, 0)])
def test_reading_9_decides_whether_a_baskets_risk_counts_accrual(counts, accrual):
    bond("BOND", issue_date=date(2020, 6, 17), maturity=date(2027, 6, 17))  # nothing has accrued on Tuesday
    instrument("POOL", "repo_basket")
    ingest("baskets", "basket,instrument,effective_from\nPOOL,BOND,2025-01-01")
    put("basket_counts_accrual", "stock", counts)
    run(MONDAY)
    assert float(term("POOL", MONDAY, 7).rise) == pytest.approx(4 + accrual, abs=1e-4)


@pytest.mark.parametrize(("with_sofr", "expected"), [(False, -2), (True, -(4 + 2))])
def test_reading_10_decides_whether_the_dollars_default_rate_includes_sofr(with_sofr, expected):
    put("dollar_default_with_sofr", "stock", with_sofr)
    run(MONDAY)
    assert default_rates([stock_run(MONDAY)]).get(currency="USD").rate == expected


@pytest.mark.parametrize(("carries", "expected"), [(False, 200), (True, 210)])
def test_reading_22_decides_which_price_follows_an_override(carries, expected):
    priced(listed("BETA"), [200] * 10, MONDAY)
    put("carry_committee_price", "stock", carries)
    put("settlement_price", "stock", 210, since=WEDNESDAY, last_day=WEDNESDAY, instrument="BETA")
    run(MONDAY, WEDNESDAY)
    prices = [figures("BETA", day, published=False).price for day in (MONDAY, TUESDAY, WEDNESDAY)]
    assert prices == [200, 210, expected]
