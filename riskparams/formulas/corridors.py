"""The stock market's repo and price corridors. RM 22, 29.

Days are calendar days from the day on which the figures apply. Arguments are numbers or arrays that
broadcast, and each corridor comes lower bound first, unrounded.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Floats
from riskparams.formulas.ranges import Ends
from valuation.formulas.tenors import DAYS_IN_YEAR


class Leg(NamedTuple):
    """A repo's opening or closing: the days to it, and the tenge repo rate and the swap rate to that day."""

    days: int
    rate: ArrayLike = 0.0
    swap: ArrayLike = 0.0


class PriceBand(NamedTuple):
    """How far a price may move down and up: `reach` is MR / x_pr, and `limit` is PcL_max and PcH_max."""

    reach: tuple[ArrayLike, ArrayLike]
    limit: tuple[ArrayLike, ArrayLike]
    monitoring: ArrayLike = True


class BondCarry(NamedTuple):
    """What lies between a bond's dirty price today and its clean price at settlement.

    All are in percent of today's face. A share has the defaults.
    """

    accrued: ArrayLike = 0.0
    accrued_at_settlement: ArrayLike = 0.0
    payments: ArrayLike = 0.0
    """Those due by settlement, grown to then at RepoR (RM 22.5)."""
    face_at_settlement: ArrayLike = 100.0


NO_CARRY = BondCarry()


def repo_centre(opening: Leg, closing: Leg, trace: Trace = SILENT) -> Floats:
    """((365 + RepoR_i i - RepoR_k k) / (365 + w_i i - w_k k) - 1) * 365 / (i - k). RM 29.3."""
    earned = np.multiply(closing.rate, closing.days) - np.multiply(opening.rate, opening.days)
    swapped = np.multiply(closing.swap, closing.days) - np.multiply(opening.swap, opening.days)
    if opening.days:
        trace.step(msg("Repo rate to the opening"), opening.rate, symbol="RepoR_k", shown=Shown.PERCENT)
    if np.any(swapped):
        trace.step(msg("Swap rate"), closing.swap, symbol="w_i", article="RM 40", shown=Shown.PERCENT)
    return trace.step(
        msg("Centre of the repo corridor"),
        (earned - swapped) / (DAYS_IN_YEAR + swapped) * DAYS_IN_YEAR / (closing.days - opening.days),
        formula="((365 + RepoR_i · i − RepoR_k · k) / (365 + w_i · i − w_k · k) − 1) · 365 / (i − k)",
        article="RM 29.3",
        shown=Shown.PERCENT,
    )


def repo_corridor(
    centre: ArrayLike, rise: ArrayLike, fall: ArrayLike, ratio: ArrayLike, trace: Trace = SILENT
) -> Ends:
    """RRcL = centre - L / x_IR and RRcH = centre + H / x_IR. RM 29.3-5."""
    lower, upper = np.subtract(centre, np.divide(fall, ratio)), np.add(centre, np.divide(rise, ratio))
    _report_repo(trace, (lower, upper), ("centre − L / x_IR", "centre + H / x_IR"), "RM 29.3-5")
    return lower, upper


def clamp_overnight(corridor: Ends, tenge_default: float, floor: ArrayLike, trace: Trace = SILENT) -> Ends:
    """The overnight tenge corridor: RRcH = min(RRcH, SD_KZT), RRcL = min(RRcL, SDL_sec). RM 29.6.

    A basket has no `floor`, which is NaN. The lower bound never ends above the upper.
    """
    upper = np.minimum(corridor[1], np.fmin(corridor[1], tenge_default))
    lower = np.minimum(upper, np.fmin(corridor[0], floor))
    trace.step(msg("Default rate of the tenge"), tenge_default, symbol="SD_KZT", shown=Shown.PERCENT)
    trace.verdict(msg("The tenge's default rate caps the overnight corridor."), when=upper < corridor[1])
    trace.verdict(msg("A default rate lowers the overnight lower bound."), when=lower < corridor[0])
    _report_repo(trace, (lower, upper), ("min(RRcL, SDL_sec)", "min(RRcH, SD_KZT)"), "RM 29.6")
    return lower, upper


def price_corridor(
    price: ArrayLike,
    band: PriceBand,
    repo: tuple[ArrayLike, ArrayLike],
    days: int,
    carry: BondCarry = NO_CARRY,
    trace: Trace = SILENT,
) -> Ends:
    """The corridor for settlement in `days`, given the tenge `repo` corridor to that day. RM 22.3-5.

        upper = min(P (1 + MR / x_pr)(1 + RRcH k/365), P (1 + PcH_max))
        lower = max(P (1 - MR / x_pr)(1 + RRcL k/365), P (1 - PcL_max))

    With monitoring off only the second argument counts. A bond's `price` is clean: the first argument grows
    its dirty price, and takes off the payments due and the interest accrued by settlement.
    """
    ends = []
    for side, sign, tighter, label, formula in (
        (
            0,
            -1,
            np.maximum,
            msg("Lower bound of the price corridor"),
            "(1 − MR / x_pr) · (1 + RRcL · k / 365)",
        ),
        (
            1,
            1,
            np.minimum,
            msg("Upper bound of the price corridor"),
            "(1 + MR / x_pr) · (1 + RRcH · k / 365)",
        ),
    ):
        growth = 1 + np.multiply(repo[side], days / DAYS_IN_YEAR) if days else 1.0
        grown = np.add(price, carry.accrued) * (1 + sign * np.asarray(band.reach[side])) * growth
        by_margin = (grown - carry.payments - carry.accrued_at_settlement) * 100 / carry.face_at_settlement
        by_limit = np.multiply(price, 1 + sign * np.asarray(band.limit[side]))
        end = np.maximum(np.where(band.monitoring, tighter(by_margin, by_limit), by_limit), 0)
        if trace.pick(band.monitoring):
            carried = " − payments − accrued" if trace.pick(carry.accrued_at_settlement) else ""
            trace.step(msg("By the margin rate"), by_margin, formula=f"P · {formula}{carried}")
        trace.verdict(msg("The largest permitted price move decides."), when=end == by_limit)
        ends.append(trace.step(label, end, article="RM 22.3-4"))
    return np.minimum(*ends), ends[1]


def _report_repo(trace: Trace, corridor: Ends, formulas: tuple[str, str], article: str) -> None:
    labels = (msg("Lower bound of the repo corridor"), msg("Upper bound of the repo corridor"))
    for label, value, symbol, formula in zip(labels, corridor, ("RRcL", "RRcH"), formulas, strict=True):
        trace.step(label, value, symbol=symbol, formula=formula, article=article, shown=Shown.PERCENT)
