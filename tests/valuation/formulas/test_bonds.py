from dataclasses import replace
from datetime import date, timedelta
from itertools import accumulate, pairwise, product

import numpy as np
import pytest
import QuantLib as ql  # noqa: N813
from hypothesis import given, settings
from hypothesis import strategies as st

from core.explain import Listing, Trace
from tests.valuation.quantlib import DAY_COUNTERS, quantlib_bond
from valuation.formulas import bonds as module
from valuation.formulas.bond_terms import FREQUENCIES, Bond, CouponKind, Period
from valuation.formulas.bonds import BondBook
from valuation.formulas.daycount import DayCount, exact_year_fraction
from valuation.formulas.indexation import Dated, Indices
from valuation.formulas.schedule import schedule_faults

PLAIN = Bond("PLAIN", date(2024, 1, 15), date(2026, 1, 15), 0.10)
DAY = date(2024, 10, 15)
HALVES = list(
    pairwise([date(2024, 1, 15), date(2024, 7, 15), date(2025, 1, 15), date(2025, 7, 15), date(2026, 1, 15)])
)


def flows(bond, day=DAY, indices=None):
    return BondBook.of([bond], indices).flows(day)


def announced(*rates):
    return tuple(Period(*days, rate) for days, rate in zip(HALVES, [*rates, None, None, None], strict=False))


def test_price_accrued_and_duration_of_a_plain_bond_are_as_worked_by_hand():
    paid = flows(PLAIN)
    values = [5 / 1.06**0.5, 5 / 1.06**1.5, 105 / 1.06**2.5]
    assert paid.accrued == pytest.approx([2.5])
    assert paid.clean_price(0.12) == pytest.approx([sum(values) - 2.5])
    assert paid.modified_duration(0.12) == pytest.approx(
        [np.dot(values, [0.25, 0.75, 1.25]) / 1.06 / sum(values)]
    )
    assert paid.term == pytest.approx([457 / 365])


def test_only_coupons_after_the_settlement_day_count():
    paid = flows(PLAIN, date(2025, 7, 15))
    assert (paid.amount.tolist(), paid.accrued.tolist()) == ([105], [0])


def test_a_discount_bond_yields_simple_interest():
    note = Bond(
        "NOTE", date(2024, 1, 10), date(2026, 4, 1), kind=CouponKind.DISCOUNT, day_count=DayCount.ACT_365
    )
    paid, years = flows(note), 533 / 365
    expected = (100 - 85) / (85 * years)
    assert paid.yields(85).values == pytest.approx([expected], rel=1e-12)
    assert paid.modified_duration(expected) == pytest.approx([years / (1 + expected * years)])


def test_a_schedule_runs_back_from_a_month_end_and_is_cut_at_the_issue_date():
    paid = flows(Bond("STUB", date(2023, 12, 1), date(2024, 8, 31), 0.12, frequency=4), date(2023, 12, 1))
    assert paid.day.tolist() == [date(2024, 2, 29), date(2024, 5, 31), date(2024, 8, 31)]
    assert paid.coupon == pytest.approx([12 * 88 / 360, 12 * 91 / 360, 3])


@pytest.mark.parametrize("day_count", [DayCount.THIRTY_360, DayCount.THIRTY_E_360])
def test_a_grid_of_regular_bonds_matches_quantlib(day_count):
    grid = list(product(FREQUENCIES, [1, 3, 10, 30], [0.01, 0.085, 0.22], [70.0, 99.5, 112.0], [1, 15, 28]))
    bonds = [
        Bond("B", date(2024, 3, day), date(2024 + years, 3, day), coupon, frequency, day_count)
        for frequency, years, coupon, _, day in grid
    ]
    paid = BondBook.of(bonds).flows(date(2024, 8, 20))
    found = paid.yields([row[3] for row in grid]).values
    durations, settlement = paid.modified_duration(found), ql.Date(20, 8, 2024)
    for bond, row, ours, accrued, duration in zip(bonds, grid, found, paid.accrued, durations, strict=True):
        theirs, terms = quantlib_bond(bond), (DAY_COUNTERS[day_count], ql.Compounded, bond.frequency)
        price = ql.BondPrice(row[3], ql.BondPrice.Clean)
        assert ours == pytest.approx(theirs.bondYield(price, *terms, settlement, 1e-12), abs=1e-9)
        assert accrued == pytest.approx(theirs.accruedAmount(settlement), abs=1e-10)
        rate = ql.InterestRate(ours, *terms)
        assert duration == pytest.approx(
            ql.BondFunctions.duration(theirs, rate, ql.Duration.Modified, settlement)
        )


@pytest.mark.parametrize("day_count", DayCount)
def test_coupons_and_accrued_interest_match_quantlib_at_month_ends(day_count):
    bond = Bond("EOM", date(2023, 10, 5), date(2027, 8, 31), 0.14, 4, day_count)
    theirs, paid = quantlib_bond(bond), flows(bond, date(2023, 10, 31))
    assert paid.coupon == pytest.approx([flow.amount() for flow in theirs.cashflows()[:-1]])
    assert paid.accrued == pytest.approx([theirs.accruedAmount(ql.Date(31, 10, 2023))])


@st.composite
def bonds_on_a_day(draw):
    """Generated schedules, often ending on a month's last days, or irregular given ones."""
    issued = draw(st.dates(date(2015, 1, 1), date(2030, 1, 1)))
    terms = draw(st.floats(0, 0.3)), draw(st.sampled_from(FREQUENCIES)), draw(st.sampled_from(DayCount))
    if draw(st.booleans()):
        lengths = draw(st.lists(st.integers(10, 400), min_size=1, max_size=12))
        edges = [issued + timedelta(days) for days in accumulate(lengths, initial=0)]
        bond = Bond("B", issued, edges[-1], *terms, periods=tuple(Period(*p) for p in pairwise(edges)))
    else:
        month = date(issued.year + draw(st.integers(2, 20)), draw(st.integers(1, 12)), 1)
        bond = Bond("B", issued, month - timedelta(draw(st.sampled_from([1, 2, 3, 17]))), *terms)
    return bond, draw(st.dates(issued, bond.maturity - timedelta(5)))


@given(bonds_on_a_day(), st.floats(80, 125))
def test_price_to_yield_to_price_comes_back(case, price):
    bond, day = case
    paid = flows(bond, day)
    if (
        paid.term[0] < 0.25
    ):  # so close to maturity, a price far above par needs a yield that floats cannot hold
        price = min(price, 100.5)
    assert paid.clean_price(paid.yields(price).values) == pytest.approx([price], abs=1e-8)


@settings(max_examples=15)
@given(bonds_on_a_day(), st.floats(-0.05, 1))
def test_prices_and_durations_match_a_plain_loop(case, rate):
    bond, day = case
    periods = BondBook.of([bond]).periods

    def dirty(y):
        total = 0.0
        for start, end in zip(periods["start"].dt.date, periods["end"].dt.date, strict=True):
            length, time = (float(exact_year_fraction(a, end, bond.day_count)) for a in (start, day))
            if end > day and length:
                amount = 100 * bond.coupon * length + 100 * (end == bond.maturity)
                total += amount / (1 + y * length) ** (time / length)
        return total

    paid = flows(bond, day)
    assert paid.dirty_price(rate) == pytest.approx([dirty(rate)], rel=1e-10)
    slope = (dirty(rate - 1e-5) - dirty(rate + 1e-5)) / 2e-5
    assert paid.modified_duration(rate) == pytest.approx([slope / dirty(rate)], rel=1e-5)


def test_a_failure_names_its_bond_and_spoils_no_other():
    bonds = [
        replace(PLAIN, code="GONE", maturity=DAY),
        replace(PLAIN, code="BLIND", kind=CouponKind.FLOATING, coupon=None),
        PLAIN,
        replace(PLAIN, code="FREE"),
        replace(PLAIN, code="UNPRICED"),
    ]
    found = BondBook.of(bonds).flows(DAY).yields([100, 100, 98, 0, np.nan])
    assert found.values[2] == flows(PLAIN).yields(98).values[0]
    assert np.isnan(found.values[[0, 1, 3, 4]]).all()
    assert {row: str(reason) for row, reason in found.failures.items()} == {
        0: "GONE has no payments left after 2024-10-15.",
        1: "No coupon rate of BLIND is known for 2024-10-15.",
        3: "No yield gives FREE a price of 0.",
    }


def test_the_30th_has_no_yield_to_the_31st_under_thirty_day_months():
    found = flows(replace(PLAIN, maturity=date(2024, 10, 31)), date(2024, 10, 30)).yields(100)
    assert "no time left" in str(found.failures[0])


@pytest.mark.parametrize("price", [0.01, 1, 500, 5000])
def test_extreme_prices_still_have_their_yield(price):
    paid = flows(replace(PLAIN, maturity=date(2040, 1, 15)))
    assert paid.clean_price(paid.yields(price).values) == pytest.approx([price])


def test_a_perpetual_matures_at_its_offer_and_after_that_at_its_next_coupon():
    perpetual = replace(PLAIN, maturity=None, offer_date=date(2025, 7, 15))
    assert flows(perpetual).amount == pytest.approx([5, 105])
    after = flows(perpetual, date(2031, 2, 1))
    assert (after.amount.tolist(), after.maturity.tolist()) == ([105], [date(2031, 7, 15)])


def test_an_offer_inside_a_period_ends_that_period():
    paid = flows(replace(PLAIN, maturity=None, offer_date=date(2025, 4, 15), periods=announced(0.1)))
    assert paid.amount == pytest.approx([5, 102.5])
    assert paid.time == pytest.approx([0.25, 0.5])


def test_a_floating_coupon_repeats_the_last_known_rate():
    paid = flows(replace(PLAIN, kind=CouponKind.FLOATING, periods=announced(0.11, 0.12, 0.13)))
    assert paid.rate == pytest.approx([0.12, 0.13, 0.13])


def test_a_part_fixed_bond_uses_its_fixed_rate_until_only_floating_coupons_remain():
    mixed = replace(
        PLAIN, kind=CouponKind.MIXED, fixed_until=date(2025, 1, 15), periods=announced(0.1, 0.1, 0.16)
    )
    assert flows(mixed).rate == pytest.approx([0.1, 0.1, 0.1])
    assert flows(mixed, date(2025, 1, 15)).rate == pytest.approx([0.16, 0.16])


def test_an_inflation_linked_coupon_is_the_known_rate_else_margin_plus_inflation():
    indices = Indices(inflation=Dated.of(["2024-10-01", "2024-11-01"], [0.083, 0.085]))
    linked = replace(
        PLAIN, kind=CouponKind.INFLATION, coupon=None, margin=0.005, periods=announced(0.1, 0.09)
    )
    paid = BondBook.of([linked], indices).flows([DAY, date(2025, 2, 1)], [0, 0])
    assert paid.rate == pytest.approx([0.09, 0.088, 0.088, 0.09, 0.09])
    assert paid.projected.tolist() == [False, True]
    assert "needs an inflation figure" in str(flows(linked).failures[0])


def test_a_tonia_coupon_compounds_the_days_gone_and_forecasts_the_rest_from_the_note_yield():
    days = ["2024-07-12", "2024-07-15", "2024-07-16", "2024-07-19", "2024-07-22"]
    indices = Indices(
        tonia=Dated.of(days, [0.5, 0.14, 0.15, 0.5, 0.9]),
        tci=Dated.of(days[:1], [1.7]),
        note_yield=Dated.of(days[:1], [0.13]),
    )
    linked = replace(PLAIN, kind=CouponKind.TONIA, coupon=None, margin=0.01, day_count=DayCount.ACT_365)
    realised = ((1 + 0.14 / 365) * (1 + 0.15 * 3 / 365) - 1) * 365 / 4
    forecast = (realised * 7 + 0.13 * 177) / 184
    resulting = (realised * 7 + forecast * 177) / 184
    assert flows(linked, date(2024, 7, 22), indices).rate == pytest.approx([resulting + 0.01] * 3, rel=1e-11)
    assert flows(linked, date(2024, 7, 15), indices).rate == pytest.approx([0.14] * 3)
    assert "needs TONIA from 2024-01-15" in str(flows(linked, date(2024, 7, 14), indices).failures[0])


def test_an_amortising_bond_pays_in_percent_of_the_face_still_outstanding():
    periods = tuple(Period(*days, principal=part) for days, part in zip(HALVES, [20, 20, 20, 0], strict=True))
    paid = flows(replace(PLAIN, face=1000, periods=periods))
    assert paid.face == pytest.approx([800])
    assert paid.principal == pytest.approx([25, 25, 50])
    assert paid.coupon == pytest.approx([5, 3.75, 2.5])
    assert paid.dirty_price(0.1) == pytest.approx([100 * 1.05**0.5])


def test_payments_due_by_a_day_grow_at_the_given_rate():
    paid = flows(PLAIN)
    assert paid.due_by(date(2025, 1, 14)) == [0]
    assert paid.due_by(date(2025, 1, 17), 0.146) == pytest.approx([5 * (1 + 0.146 * 2 / 365)])


def test_yields_in_parts_equal_yields_at_once(monkeypatch):
    monkeypatch.setattr(module, "ROWS_AT_ONCE", 2)
    book = BondBook.from_bundle(BondBook.of([PLAIN, replace(PLAIN, code="OTHER", coupon=0.2)]).to_bundle())
    which, prices = book.locate(["OTHER", "PLAIN", "PLAIN", "OTHER", "PLAIN"]), [99, 98, 97, -1, 96]
    found = book.yields(DAY, which, prices)
    assert found.values == pytest.approx(book.flows(DAY, which).yields(prices).values, nan_ok=True)
    assert list(found.failures) == [3]


def test_the_explanation_lists_the_subjects_own_payments():
    trace = Trace("PLAIN")
    BondBook.of([replace(PLAIN, code="OTHER", frequency=12), PLAIN]).flows(DAY).report(trace)
    [listing] = [entry for entry in trace.entries if isinstance(entry, Listing)]
    assert [row[0] for row in listing.rows] == [end for _, end in HALVES[1:]]


@pytest.mark.parametrize(
    ("periods", "complaint"),
    [
        ([Period(*HALVES[0]), Period(*HALVES[3])], "but the one before it ends on 2024-07-15"),
        ([Period(*HALVES[0])], "but the bond matures on 2026-01-15"),
        ([Period(*HALVES[2], principal=30), Period(*HALVES[3], principal=30)], "add up to 60"),
        ([Period(*HALVES[2], principal=100), Period(*HALVES[3])], "fully repaid before"),
    ],
)
def test_an_impossible_schedule_is_named(periods, complaint):
    [(_, fault)] = schedule_faults(PLAIN, periods)
    assert complaint in str(fault)
