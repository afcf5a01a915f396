from decimal import Decimal

import pytest

from audit.runs.services import explain
from core import clock
from core.access import SYSTEM
from core.explain import Step
from marketdata.formulas.calendar import TradingCalendar
from riskparams.bonds import steps
from riskparams.daily.declaring import Day
from riskparams.reviews.services import calculate_review, workbook
from tests.bond_groups import issued
from tests.files import ingest
from tests.register import put
from tests.trading import FRIDAY, MONDAY, flat_curve
from valuation.bond_groups.queries import membership
from valuation.curves.models import GovernmentYield


@pytest.fixture(autouse=True)
def monday_evening(db):
    with clock.travel(clock.at(MONDAY, 18)):
        yield


def test_a_bonds_limit_is_its_groups_share_of_the_bonds_outstanding():
    issued("OWN", "ALFA", group="G", outstanding=1_000_001), issued("USUAL", "BETA", outstanding=700)
    issued("UNKNOWN", "BETA"), issued("REDEEMED", "BETA", outstanding=700, maturity=MONDAY)
    issued("OUTSIDE", "BETA")
    ingest("t-plus", "instrument,effective_from,t_plus\nUNKNOWN,2025-01-01,yes\nOUTSIDE,2025-01-01,no")
    put("issue_share", "stock", 7, group="G")
    review = calculate_review("stock", MONDAY)
    limits = {item.instrument: item for item in review.items if item.parameter == "concentration_limit"}
    assert {code: item.value for code, item in limits.items()} == {
        "OWN": Decimal(70_001),
        "USUAL": Decimal(35),
        "UNKNOWN": None,
    }
    assert "is not known" in str(limits["UNKNOWN"].flags[0])
    run = review.store(SYSTEM)
    shown = {entry.symbol: entry.value for entry in explain(run, "OWN").entries if isinstance(entry, Step)}
    assert (shown["outstanding"], shown["L_conc"]) == (1_000_001, 70_001)
    assert workbook(run, "OWN", "OWN", {}, {}).startswith(b"PK")


def test_the_curve_step_hands_over_its_run_and_says_what_is_missing():
    issued("B", "ALFA", currency="EUR")
    flat_curve(4, FRIDAY, "USD")
    GovernmentYield.objects.create(currency="USD", date=MONDAY, term=1, value=4)
    report = steps.curves(Day(SYSTEM, MONDAY, TradingCalendar(), clock.now()))
    assert [str(message) for message in report.missing] == [
        "The curve USD 2025-06-16 needs at least four yields, and has 1.",
        "There is no USD curve for 2025-06-16, so that of 2025-06-13 stays in force.",
        "There is no EUR curve. Import its yields or parameters.",
    ]
    assert sorted(run.as_of for run in report.runs) == [FRIDAY, MONDAY]
    assert not report.failures


def test_the_group_step_moves_new_bonds_and_reports_flagged_groups():
    issued("A1", "ALFA", "A", "MIXED"), issued("B1", "BETA", "B", "MIXED"), issued("A2", "ALFA")
    [flag] = steps.bond_groups(Day(SYSTEM, MONDAY, TradingCalendar(), clock.now())).missing
    assert "MIXED mixes risk classes" in str(flag)
    assert membership(MONDAY)["A2"] == "MIXED"


def test_the_group_step_names_the_bonds_that_no_group_prices():
    issued("A1", "ALFA", group="G"), issued("B1", "BETA")
    [warning] = steps.bond_groups(Day(SYSTEM, MONDAY, TradingCalendar(), clock.now())).missing
    assert "valued at face value: 1 (B1)" in str(warning)
