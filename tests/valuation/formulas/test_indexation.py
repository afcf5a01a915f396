"""Compounded TONIA against KASE's own index and against QuantLib."""

from datetime import date

import numpy as np
import pytest
import QuantLib as ql  # noqa: N813

from valuation.formulas.daycount import DayCount, as_days
from valuation.formulas.indexation import Dated, Indices, compounded, tonia_coupon

# From kase.kz, "TONIA Compounded": Thursday 27 February 2025 and the five calendar days after it.
TCI = [1.7382223261, 1.7389404738, 1.7396412906, 1.7403421075, 1.7410429243, 1.7417364795]


def test_the_chain_gives_kases_index_whose_monday_grows_at_fridays_rate():
    """Each rate is the one that the next day's step implies. Sunday and Monday then follow from Friday's."""
    days = np.datetime64("2025-02-27") + np.arange(6)
    tonia = Dated.of(days[[0, 1, 4, 5]], [0.1508, 0.1471, 0.1454, 0.99])
    indices = Indices(tonia=tonia, tci=Dated.of(days[:1], TCI[:1]))
    assert compounded(indices, days, DayCount.ACT_365) == pytest.approx(TCI, abs=2e-10)


@pytest.mark.parametrize(
    ("convention", "basis"), [(DayCount.ACT_365, ql.Actual365Fixed()), (DayCount.ACT_360, ql.Actual360())]
)
def test_the_realised_rate_is_quantlibs_compounded_overnight_coupon(convention, basis):
    start, known = date(2025, 1, 6), date(2025, 3, 17)
    days = [day for day in np.arange(start, date(2025, 3, 18)).astype("M8[D]").tolist() if day.weekday() < 5]
    rates = np.random.default_rng(1).uniform(0.1, 0.2, len(days))
    index = ql.OvernightIndex("TONIA", 0, ql.KZTCurrency(), ql.WeekendsOnly(), basis)
    index.addFixings([ql.Date.from_date(day) for day in days], rates.tolist(), True)
    first, last = ql.Date.from_date(start), ql.Date.from_date(known)
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = last + 1
        expected = ql.OvernightIndexedCoupon(last, 1.0, first, last, index).rate()
    period = (as_days([day]) for day in (start, date(2025, 7, 7), date(2025, 3, 18)))
    found = tonia_coupon(Indices(tonia=Dated.of(days, rates)), *period, convention)
    assert found.realised == pytest.approx([expected], rel=1e-12)
