"""What the stock market's step reads from the database."""

from datetime import date
from decimal import Decimal
from math import exp

import pandas as pd
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from audit.runs.services import load_inputs, load_results, replay
from core.access import SYSTEM
from core.errors import InvalidInput
from marketdata.formulas.calendar import TradingCalendar
from marketdata.history.models import Split
from marketdata.instruments.models import TPlusChange
from marketdata.reading import UnreadableFile
from riskparams.baskets.queries import members
from riskparams.baskets.services import change_basket
from riskparams.daily.history import failures_of
from riskparams.daily.queries import day_runs, figures_in_force, terms_in_force
from riskparams.dividends.models import Dividend
from riskparams.dividends.services import record_dividend
from riskparams.formulas.margin import Closures
from riskparams.reviews.services import calculate_review
from riskparams.stock.series import series_starts, unseen_histories
from tests.bond_groups import SAMPLE_RULES, issued
from tests.files import ingest
from tests.history import listed, priced, wandering
from tests.register import put
from tests.riskparams.formulas.plain_margin import plain_margins
from tests.stock_market import LAST_PRICED, figures, run
from tests.trading import (
    FRIDAY,
    MONDAY,
    TUESDAY,
    WEDNESDAY,
    bond,
    deal,
    flat_curve,
    instrument,
    reference,
    repo,
)
from valuation.bond_groups.queries import membership
from valuation.prices.services import value_securities

CALENDAR = TradingCalendar.kazakhstan()


def test_the_first_day_warms_up_and_later_days_resume_across_a_gap_with_the_same_rates(market):
    prices, days = wandering(120, size=0.03), CALENDAR.last_days(LAST_PRICED, 120)
    priced(listed("WILD"), prices, LAST_PRICED)
    closures = Closures.of(CALENDAR, days, 2, True)
    limits = {"alpha": 2.3263478740, "floor": 0.1, "concentration_floor": 0.16}
    twin = plain_margins(prices, closures.may_jump[:, 0], closures.days_ahead[:, 0], **limits)
    expected = dict(zip(days[2:].tolist(), twin, strict=True))
    for day in (FRIDAY, MONDAY, LAST_PRICED):
        run(day)
        found = figures("WILD", day)
        assert (float(found.margin_rate), float(found.concentration_rate)) == pytest.approx(
            [100 * rate for rate in expected[day]]
        )
        assert found.margin_rate > 10
    assert [len(each["days"]) for each in load_inputs(figures("WILD", MONDAY).run)["histories"]] == [3]


@pytest.mark.django_db
@pytest.mark.parametrize("imported_later", [False, True])
def test_after_a_day_that_was_not_run_the_series_resumes_from_the_latest_price_of_either_kind(imported_later):
    """Monday has no price of its own. Taking the older of the two before it would show a move of 100%."""
    share, thursday = listed("GAP"), date(2025, 6, 12)
    priced(share, [100] * 5, FRIDAY if imported_later else date(2025, 6, 6))
    reference("mci", 4000)
    for day, price in ((thursday, 200), (TUESDAY, 210), (WEDNESDAY, 220)):
        value_securities(SYSTEM, day, CALENDAR, SAMPLE_RULES, {"GAP": Decimal(price)})
    securities = pd.DataFrame(
        {"rules": "share", "sample": "shares", "currency": "KZT", "since": pd.NaT}, index=["GAP"]
    )
    state = {"margins": pd.DataFrame({"ewma": 0.01}, index=["GAP"])}
    [history] = unseen_histories(
        securities,
        state,
        seen_until=TUESDAY,
        day=WEDNESDAY,
        calendar=CALENDAR,
        with_curves=(),
        history_days=250,
    )
    assert history["prices"][:, 0].tolist() == [100 if imported_later else 200, 210, 220]


@pytest.mark.django_db
def test_a_restarted_series_carries_no_price_over_from_its_old_units():
    priced(listed("BOND", "bond"), [1020] * 5, FRIDAY)
    securities = pd.DataFrame(
        {"rules": "bond", "sample": "bonds", "currency": "KZT", "since": pd.Timestamp(MONDAY)}, ["BOND"]
    )
    [history] = unseen_histories(
        securities, {}, seen_until=None, day=TUESDAY, calendar=CALENDAR, with_curves=(), history_days=250
    )
    assert pd.isna(history["prices"]).all()


def test_a_newcomer_brings_its_history_and_one_with_none_starts_at_its_minimum(monday):
    priced(listed("LATE"), [100, 130] * 10, LAST_PRICED)
    listed("NEW", initiator_price=50)
    run(TUESDAY)
    assert figures("LATE", published=False).margin_rate > 50
    new = figures("NEW", published=False)  # the moves of LATE hold the day
    assert (new.price, new.margin_rate) == (50, 10)


def test_a_share_quoted_in_dollars_does_not_jump_where_its_tenge_settlement_prices_begin(market):
    reference("official_rate", 500, currency="USD")
    priced(listed("GDR", "depositary_receipt", currency="USD"), [2] * 20, LAST_PRICED)
    run(MONDAY)
    assert (figures("GDR").price, figures("GDR").margin_rate) == (1000, 10)


def test_a_split_moves_the_bounds_into_the_new_units_and_is_no_jump(market):
    share = listed("SPLT")
    priced(share, [1000] * 16 + [100] * 4, LAST_PRICED)
    Split.objects.create(instrument=share, date=TUESDAY, ratio=10)
    run(MONDAY, WEDNESDAY)
    for day in (MONDAY, TUESDAY, WEDNESDAY):
        assert (figures("SPLT", day).corridor_high, figures("SPLT", day).margin_rate) == (105, 10)


def test_bonds_baskets_certificates_and_dividends_reach_the_figures(market, staff):
    flat_curve(10)
    paying = bond("BOND")
    TPlusChange.objects.create(instrument=paying, effective_from=FRIDAY, t_plus=True)
    priced(paying, [100] * 20, LAST_PRICED)
    bond("GONE", maturity=TUESDAY, issue_date=date(2020, 6, 17))
    instrument("GOV", "repo_basket")
    instrument("CERT", "clearing_certificate")
    ingest("baskets", "basket,instrument,effective_from\nGOV,BOND,2025-01-01")
    ingest("dividends", "instrument;record_date;amount\nALFA;18.06.2025;10,0")
    repo("ALFA", 10.5)
    put("repo_rate", "stock", 9, instrument="BOND", tenor=7)
    version = run(MONDAY)
    assert failures_of(version) == []
    assert figures("ALFA").default_rate == -365
    assert (figures("BOND").unit, str(figures("BOND").risk_price)) == ("percent_of_face", "1000.333")
    assert (figures("CERT").margin_rate, figures("CERT").range_2_high) == (0, 1)
    week = {row.instrument.code: row for row in terms_in_force(day_runs(published=True)).filter(tenor=7)}
    assert {code: row.rate for code, row in week.items()} == {
        "ALFA": Decimal("10.5"),
        "BOND": 9,
        "CERT": Decimal("10.5"),
        "GOV": 10,
    }
    assert week["GOV"].fall == 4  # the bond's 9% - 3%, below 10%
    assert replay(figures("ALFA").run).identical
    run(TUESDAY)
    assert load_results(figures("BOND").run)["state"]["curves"]["KZT"][10.0] == 0


def test_a_new_bond_has_a_corridor_on_its_first_day_around_its_groups_price(market):
    reference("mci", 4000)
    flat_curve(10)
    issued("OLD", "ISSUER", group="G")
    deal("OLD", 100)  # a 12% yield, so the group's spread is 2%
    issued("NEW", "ISSUER", issue_date=TUESDAY, maturity=date(2026, 6, 17))
    issued("LATER", "ISSUER", issue_date=WEDNESDAY)
    assert failures_of(run(MONDAY)) == []
    new = figures("NEW")
    assert new.price == round(Decimal(112 / (exp(0.10) + 0.02) ** (366 / 365)), 4)
    assert new.corridor_low < new.price < new.corridor_high
    assert (membership(MONDAY), membership(TUESDAY)) == ({"OLD": "G"}, {"NEW": "G", "OLD": "G"})
    assert not figures_in_force(day_runs(published=True)).filter(instrument__code="LATER").exists()
    assert failures_of(run(TUESDAY)) == []


def test_a_bond_that_changes_between_dirty_and_clean_prices_restarts_its_series():
    before = pd.DataFrame({"rules": "share", "since": pd.NaT}, index=["KEPT", "SWITCHED"])
    now = pd.DataFrame({"rules": ["share", "bond", "bond"]}, index=["KEPT", "SWITCHED", "NEW"])
    assert series_starts(now, {"series": before}, MONDAY).dropna().to_dict() == {
        "SWITCHED": pd.Timestamp(MONDAY)
    }


def test_the_number_of_queries_does_not_grow_with_the_instruments(market):
    def queries(day):
        with CaptureQueriesContext(connection) as captured:
            run(day)
        return sum("audit_job" not in query["sql"] for query in captured)

    run(date(2025, 6, 4), FRIDAY)  # the first days also warm up the repo rates
    few = queries(MONDAY)
    for number in range(20):
        priced(listed(f"S{number}"), [100] * 10, LAST_PRICED)
    run(TUESDAY)
    assert queries(WEDNESDAY) == few


def test_the_review_takes_minimum_interest_rate_risk_from_repos_in_t_plus_securities(market):
    listed("OUT", t_plus=False)
    for number, day in enumerate(CALENDAR.last_days(MONDAY, 40).tolist()):
        overnight = (CALENDAR.next(day) - day).days
        repo("ALFA", 10 + 4 * (number % 2), day, overnight, amount=3)
        repo("ALFA", 10, day, overnight, amount=1)
        repo("ALFA", 90 * (number % 2), day, overnight, mode="negotiated")
        repo("OUT", 90 * (number % 2), day, overnight)
    items = calculate_review("stock", MONDAY).items
    found = {(item.parameter, item.tenor): item.value for item in items if item.tenor}
    # The rate is 10% and 13% in turn, so every rise and fall is 3%, and 2.326 * 3% = 6.98%.
    assert (found["min_rate_rise", 1], found["min_rate_fall", 1]) == (7, 7)
    assert found["min_rate_rise", 90] is None


def test_a_basket_has_a_history_and_refuses_what_cannot_be(unadopted_market, staff, staff_client):
    instrument("GOV", "repo_basket")
    change = {"basket": "GOV", "code": "ALFA", "effective_from": "2025-06-13", "included": "on"}
    assert "GOV" in staff_client.post("/work/baskets/change/", change, follow=True).text
    change_basket(staff, "GOV", "ALFA", TUESDAY, included=False)
    assert [members(day) for day in (MONDAY, TUESDAY)] == [{"GOV": ["ALFA"]}, {}]
    with pytest.raises(InvalidInput, match=r"GOV.*only for instruments"):
        change_basket(staff, "GOV", "GOV", MONDAY, included=True)
    with pytest.raises(UnreadableFile, match="repo_basket"):
        ingest("baskets", "basket,instrument,effective_from\nALFA,ALFA,2025-01-01")


def test_a_dividend_is_typed_in_corrected_and_checked(unadopted_market, staff, staff_client):
    typed = {"code": "ALFA", "record_date": "2025-06-18", "amount": "12,5", "currency": "usd"}
    assert "12.5" in staff_client.post("/work/dividends/add/", typed, follow=True).text
    record_dividend(staff, "ALFA", WEDNESDAY, Decimal(13))
    assert list(Dividend.objects.values_list("amount", "currency")) == [(13, "KZT")]
    with pytest.raises(InvalidInput, match="-1"):
        record_dividend(staff, "ALFA", WEDNESDAY, Decimal(-1))
