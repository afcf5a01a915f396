"""Month ends, odd periods and the 31st, against QuantLib."""

import random
from datetime import date, timedelta

import pytest
import QuantLib as ql  # noqa: N813

from tests.valuation.quantlib import DAY_COUNTERS
from valuation.formulas.bond_terms import Bond
from valuation.formulas.bonds import BondBook
from valuation.formulas.daycount import DayCount
from valuation.formulas.schedule import out_of_step, schedules


def ends(bond):
    return schedules([bond])["end"].dt.date.tolist()


def quantlib_schedule(bond, rule, *, month_ends=False):
    first = ql.Date.from_date(bond.first_coupon_date) if bond.first_coupon_date else ql.Date()
    dates = map(ql.Date.from_date, (bond.issue_date, bond.maturity))
    step = ql.Period(12 // bond.frequency, ql.Months)
    return ql.Schedule(*dates, step, ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, rule, month_ends, first)


def month_end(months):
    return date(2020 + months // 12, months % 12 + 1, 1) - timedelta(1)


def test_a_bond_issued_and_redeemed_at_month_ends_pays_at_month_ends():
    chance = random.Random(1)
    for _ in range(60):
        first, frequency = chance.randrange(48), chance.choice([1, 2, 4, 12])
        bond = Bond("B", month_end(first), month_end(first + chance.randrange(1, 60)), 0.1, frequency)
        expected = quantlib_schedule(bond, ql.DateGeneration.Backward, month_ends=True)
        assert ends(bond) == [day.to_date() for day in expected][1:]


def test_coupons_follow_on_from_a_first_coupon_date():
    chance = random.Random(2)
    for _ in range(60):
        first = date(2024, chance.randint(1, 12), chance.randint(1, 27))
        issued, matures = (
            first - timedelta(chance.randint(1, 400)),
            first + timedelta(chance.randint(1, 2000)),
        )
        bond = Bond("B", issued, matures, 0.1, chance.choice([1, 2, 4]), first_coupon_date=first)
        expected = [day.to_date() for day in quantlib_schedule(bond, ql.DateGeneration.Forward)]
        assert ends(bond) == expected[1:]
        assert schedules([bond])["start"].dt.date.tolist() == expected[:-1]


@pytest.mark.parametrize(("issued", "second"), [(date(2024, 8, 30), 30), (date(2024, 8, 31), 31)])
def test_a_first_coupon_at_the_end_of_february_keeps_the_day_of_the_issue(issued, second):
    bond = Bond("B", issued, date(2025, 10, 15), 0.1, first_coupon_date=date(2025, 2, 28))
    assert ends(bond) == [date(2025, 2, 28), date(2025, 8, second), date(2025, 10, 15)]


def test_only_an_odd_period_that_nothing_places_is_out_of_step():
    bonds = [
        Bond("ODD", date(2025, 1, 10), date(2026, 5, 10), 0.1),
        Bond("DAYS", date(2025, 1, 10), date(2026, 1, 12), 0.1),
        Bond("PLACED", date(2025, 1, 10), date(2026, 5, 10), 0.1, first_coupon_date=date(2025, 7, 10)),
        Bond("REGULAR", date(2025, 1, 10), date(2026, 7, 10), 0.1),
        Bond("ENDS", date(2024, 2, 29), date(2026, 8, 31), 0.1),
        Bond("PERPETUAL", date(2024, 2, 29), None, 0.1),
    ]
    assert out_of_step(bonds) == ["ODD", "DAYS"]


@pytest.mark.parametrize("settlement", [date(2024, 12, 30), date(2024, 12, 31), date(2025, 3, 31)])
def test_a_30_360_yield_agrees_with_quantlib_on_the_31st(settlement):
    bond = Bond("B", date(2024, 7, 20), date(2027, 1, 20), 0.16, day_count=DayCount.THIRTY_360)
    counter, schedule = DAY_COUNTERS[bond.day_count], quantlib_schedule(bond, ql.DateGeneration.Backward)
    expected = ql.FixedRateBond(0, 100.0, schedule, [0.16], counter, ql.Unadjusted).bondYield(
        ql.BondPrice(98, ql.BondPrice.Clean),
        *(counter, ql.Compounded, ql.Semiannual, ql.Date.from_date(settlement), 1e-12),
    )
    assert BondBook.of([bond]).flows(settlement).yields(98).values[0] == pytest.approx(expected, abs=1e-9)
