"""A security's repo rate and opening price, and a repo basket's interest-rate risk. RM 23, 24, 27."""

import numpy as np
from numpy.typing import ArrayLike

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Floats
from riskparams.formulas.ranges import Ends
from valuation.formulas.tenors import DAYS_IN_YEAR


def in_tenge(rate: ArrayLike, swap: ArrayLike) -> Floats:
    """A foreign-currency repo rate as a tenge one: (1 + rate)(1 + w) - 1. RM 24.6."""
    return np.add(1, rate) * np.add(1, swap) - 1


def security_rate(
    weighted: Floats, last: Floats, indicative: Floats, by_committee: Floats, trace: Trace = SILENT
) -> Floats:
    """RepoR = min(volume-weighted rate, RepoInd, last tenge deal's rate), of those that exist. RM 24.3-4.

    A rate set by the Committee replaces it (RM 24.7). Without RepoInd nothing is calculated.
    """
    trace.step(
        msg("Indicative repo rate"), indicative, symbol="RepoInd", article="RM 25", shown=Shown.PERCENT
    )
    traded = ~np.isnan(weighted)
    trace.verdict(msg("Without repos in the security, its rate is the indicative one."), when=~traded)
    if trace.pick(traded):
        trace.step(msg("Volume-weighted rate of its repos"), weighted, symbol="WRepoR", shown=Shown.PERCENT)
        trace.step(msg("Rate of its last tenge repo"), last, symbol="RepoCls", shown=Shown.PERCENT)
    calculated = trace.step(
        msg("Calculated repo rate"),
        np.minimum(indicative, np.fmin(np.fmin(weighted, last), indicative)),
        formula="min(WRepoR, RepoInd, RepoCls)",
        article="RM 24.3",
        shown=Shown.PERCENT,
    )
    is_set = ~np.isnan(by_committee)
    trace.verdict(msg("The Committee has set this rate."), when=is_set, article="RM 24.7")
    rate = np.where(is_set, by_committee, calculated)
    return trace.step(msg("Repo rate"), rate, symbol="RepoR", shown=Shown.PERCENT)


def opening_price(
    price: ArrayLike, face_change: ArrayLike, accrued_change: ArrayLike, trace: Trace = SILENT
) -> Floats:
    """The settlement price with no discount, plus what face and accrued interest change by opening. RM 23."""
    return trace.step(
        msg("Opening price of the repo"),
        np.add(price, np.add(face_change, accrued_change)),
        formula="P + Δface + Δaccrued",
        article="RM 23",
    )


def basket_risk(
    prices: Floats, ranges: Ends, accrued_change: Floats, indicative: float, days: int
) -> tuple[Floats, Floats]:
    """What each security asks of its basket's H and L; the basket takes the largest of each. RM 27.

    H_j = (RRH_j - P_j RepoInd d/365 + accrued_j(d) - accrued_j(0)) / P_j * 365/d
    L_j = (P_j RepoInd d/365 - RRL_j) / P_j * 365/d
    """
    exposure = prices * days / DAYS_IN_YEAR
    interest = exposure * indicative
    return (ranges[1] - interest + accrued_change) / exposure, (interest - ranges[0]) / exposure
