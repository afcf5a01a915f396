"""The ranges within which market risk and interest-rate risk are assessed. RM 21, 28, 46, 49.

Arguments are numbers or arrays that broadcast. Each function returns the lower bound first, unrounded.
"""

import numpy as np
from numpy.typing import ArrayLike

from core.explain import SILENT, Trace
from core.i18n import msg
from core.numbers import Floats
from valuation.formulas.tenors import DAYS_IN_YEAR

Ends = tuple[Floats, Floats]


def market_ranges(
    price: ArrayLike, margin_rate: ArrayLike, concentration_rate: ArrayLike, trace: Trace = SILENT
) -> tuple[Ends, Ends]:
    """Level 1, P (1 ± MR), and level 2, P (1 ± ConcR). RM 21.2-5, 46.

    Level 2 is never narrower than level 1, even where the approved limits put ConcR below MR.
    """
    wider = np.maximum(margin_rate, concentration_rate)
    trace.verdict(
        msg("The concentration rate is below the margin rate, so level 2 equals level 1."),
        when=np.less(concentration_rate, margin_rate),
    )
    first, second = (
        (np.multiply(price, np.maximum(np.subtract(1, rate), 0)), np.multiply(price, np.add(1, rate)))
        for rate in (margin_rate, wider)
    )
    for label, value, formula in (
        (msg("Lower bound of level 1"), first[0], "P · (1 − MR)"),
        (msg("Upper bound of level 1"), first[1], "P · (1 + MR)"),
        (msg("Lower bound of level 2"), second[0], "P · (1 − ConcR)"),
        (msg("Upper bound of level 2"), second[1], "P · (1 + ConcR)"),
    ):
        trace.step(label, value, formula=formula, article="RM 21, 46")
    return first, second


def interest_range(
    price: ArrayLike,
    rate: ArrayLike,
    rise: ArrayLike,
    fall: ArrayLike,
    days: ArrayLike,
    trace: Trace = SILENT,
) -> Ends:
    """RRL = (rate - L) d/365 * P and RRH = (rate + H) d/365 * P, for a repo or swap rate. RM 28, 49."""
    exposure = np.multiply(price, days) / DAYS_IN_YEAR
    lower, upper = np.subtract(rate, fall) * exposure, np.add(rate, rise) * exposure
    for label, value, symbol, formula in (
        (msg("Lower bound of the interest-risk range"), lower, "RRL", "(r − L) · d / 365 · P"),
        (msg("Upper bound of the interest-risk range"), upper, "RRH", "(r + H) · d / 365 · P"),
    ):
        trace.step(label, value, symbol=symbol, formula=formula, article="RM 28, 49")
    return lower, upper
