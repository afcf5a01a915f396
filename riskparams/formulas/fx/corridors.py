"""The FX market's spot and swap corridors. RM 50.

Days count from T0, the day on which the figures apply. Arguments are numbers or arrays that broadcast, and
each function returns the lower bound first.
"""

import numpy as np
from numpy.typing import ArrayLike

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Floats
from valuation.formulas.swaps import settlement_rate, swap_price


def swap_corridor(
    swap: ArrayLike, rise: ArrayLike, fall: ArrayLike, ratio: ArrayLike, trace: Trace = SILENT
) -> tuple[Floats, Floats]:
    """swap - L / swapx and swap + H / swapx, a year. RM 50.5-6."""
    trace.parameters("rate_corridor_ratio")
    lower, upper = np.subtract(swap, np.divide(fall, ratio)), np.add(swap, np.divide(rise, ratio))
    for label, value, symbol, formula in (
        (msg("Lower bound of the swap corridor"), lower, "SwapRcL", "swap − L / swapx"),
        (msg("Upper bound of the swap corridor"), upper, "SwapRcH", "swap + H / swapx"),
    ):
        trace.step(label, value, symbol=symbol, formula=formula, article="RM 50.5-6", shown=Shown.PERCENT)
    return lower, upper


def spot_corridor(
    central: ArrayLike,
    margin_rate: ArrayLike,
    ratio: ArrayLike,
    swap_bounds: tuple[ArrayLike, ArrayLike],
    days: ArrayLike,
    trace: Trace = SILENT,
) -> tuple[Floats, Floats]:
    """central (1 ± MR / x_pr)(1 + the same side of the `swap_corridor` * d/365). RM 50.3-4, 50.7-8.

    A cross pair passes its own central and margin rates, and the swap corridor around its forward rate from
    T0. Negotiated deals have the same corridors (RM 50.12).
    """
    trace.parameters("corridor_ratio")
    reach = np.divide(margin_rate, ratio)
    lower = np.maximum(settlement_rate(np.multiply(central, 1 - reach), swap_bounds[0], days), 0)
    upper = settlement_rate(np.multiply(central, 1 + reach), swap_bounds[1], days)
    for label, value, formula in (
        (
            msg("Lower bound of the spot corridor"),
            lower,
            "central · (1 − MR / x_pr) · (1 + SwapRcL · d / 365)",
        ),
        (
            msg("Upper bound of the spot corridor"),
            upper,
            "central · (1 + MR / x_pr) · (1 + SwapRcH · d / 365)",
        ),
    ):
        trace.step(label, value, formula=formula, article="RM 50.3-4")
    return lower, upper


def cross_swap_corridor(
    central: ArrayLike, swap_bounds: tuple[ArrayLike, ArrayLike], days: ArrayLike, trace: Trace = SILENT
) -> tuple[Floats, Floats]:
    """A cross pair's `swap_corridor` in its second currency: central * bound * d/365. RM 50.9-10.

    `days` run from the swap's opening to its closing.
    """
    lower, upper = (swap_price(central, bound, days) for bound in swap_bounds)
    for label, value, formula in (
        (msg("Lower bound in the second currency"), lower, "central · SwapRcL · d / 365"),
        (msg("Upper bound in the second currency"), upper, "central · SwapRcH · d / 365"),
    ):
        trace.step(label, value, formula=formula, article="RM 50.9-10")
    return lower, upper
