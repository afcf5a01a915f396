from datetime import date
from fractions import Fraction

import pytest
import QuantLib as ql  # noqa: N813
from hypothesis import given
from hypothesis import strategies as st

from tests.valuation.quantlib import DAY_COUNTERS
from valuation.formulas.daycount import DayCount, exact_year_fraction, term, year_fraction

days = st.dates(date(1960, 1, 1), date(2120, 1, 1))


@pytest.mark.parametrize(
    ("convention", "start", "end", "expected"),
    [
        (DayCount.THIRTY_360, date(2024, 1, 15), date(2024, 3, 31), Fraction(76, 360)),
        (DayCount.THIRTY_E_360, date(2024, 1, 15), date(2024, 3, 31), Fraction(75, 360)),
        (DayCount.THIRTY_360, date(2024, 1, 30), date(2024, 3, 31), Fraction(60, 360)),
        (DayCount.THIRTY_360, date(2024, 1, 31), date(2024, 2, 29), Fraction(29, 360)),
        (DayCount.ACT_360, date(2024, 1, 15), date(2024, 3, 31), Fraction(76, 360)),
        (DayCount.ACT_365, date(2024, 1, 1), date(2025, 1, 1), Fraction(366, 365)),
        (DayCount.ACT_ACT, date(2023, 12, 1), date(2024, 2, 1), Fraction(31, 365) + Fraction(31, 366)),
    ],
)
def test_each_convention_counts_as_worked_by_hand(convention, start, end, expected):
    assert exact_year_fraction(start, end, convention) == expected
    assert year_fraction(start, end, convention) == float(expected)


@given(days, days, st.sampled_from(DayCount))
def test_year_fractions_agree_with_quantlib(first, second, convention):
    start, end = sorted([first, second])
    expected = DAY_COUNTERS[convention].yearFraction(ql.Date.from_date(start), ql.Date.from_date(end))
    assert year_fraction(start, end, convention) == pytest.approx(expected, abs=1e-12)


def test_terms_for_curves_are_actual_days_over_365():
    assert term(date(2024, 1, 1), date(2025, 1, 1)) == 366 / 365
