"""The FX market's spot and swap corridors, and its default rates. RM 50, 52.

Days count from T0, the day on which the figures apply. Arguments are numbers or arrays that broadcast, and
each function returns the lower bound first.
"""

import numpy as np
from numpy.typing import ArrayLike

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Floats
from valuation.formulas.swaps import settlement_rate, swap_price

NATIONAL_BANK_DISCOUNT = 0.01
PROVIDER_ADDON = 0.02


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
    central: ArrayLike, swap_bounds: tuple[ArrayLike, ArrayLike], closes: ArrayLike, trace: Trace = SILENT
) -> tuple[Floats, Floats]:
    """A cross pair's `swap_corridor` in its second currency: central * bound * d/365. RM 50.9-10."""
    lower, upper = (swap_price(central, bound, closes) for bound in swap_bounds)
    for label, value, formula in (
        (msg("Lower bound in the second currency"), lower, "central · SwapRcL · d / 365"),
        (msg("Upper bound in the second currency"), upper, "central · SwapRcH · d / 365"),
    ):
        trace.step(label, value, formula=formula, article="RM 50.9-10")
    return lower, upper


def national_bank_dollar_rate(base_rate: float, sofr: float, trace: Trace = SILENT) -> float:
    """SD_USD = (base rate - 1% - SOFR) / (1 + SOFR), for a swap with the National Bank. RM 52.7."""
    trace.step(msg("Base rate"), base_rate, symbol="R_KZT", shown=Shown.PERCENT)
    trace.step(msg("The dollar's overnight rate"), sofr, symbol="R_USD", shown=Shown.PERCENT)
    return _default_rate(
        (base_rate - NATIONAL_BANK_DISCOUNT - sofr) / (1 + sofr),
        "(R_KZT − 1% − R_USD) / (1 + R_USD)",
        "RM 52.7",
        trace,
    )


def national_bank_tenge_rate(base_rate: float, addon: float, trace: Trace = SILENT) -> float:
    """SD_KZT = base rate + CONST, for a swap with the National Bank. RM 52.7."""
    trace.parameters("default_addon")
    trace.step(msg("Base rate"), base_rate, symbol="R_KZT", shown=Shown.PERCENT)
    return _default_rate(base_rate + addon, "R_KZT + CONST", "RM 52.7", trace)


def provider_tenge_rate(base_rate: float, trace: Trace = SILENT) -> float:
    """SD_KZT = base rate + 2%, for a swap with a provider bank. RM 52.8."""
    trace.step(msg("Base rate"), base_rate, symbol="R_KZT", shown=Shown.PERCENT)
    return _default_rate(base_rate + PROVIDER_ADDON, "R_KZT + 2%", "RM 52.8", trace)


def provider_currency_rate(overnight: float, addon: float, trace: Trace = SILENT) -> float:
    """SD_cur = -(R + CONST) if the overnight rate R >= 0, else -CONST. RM 52.8, with RM-2022's signs."""
    trace.parameters("default_addon")
    trace.step(msg("The currency's overnight rate"), overnight, symbol="R", shown=Shown.PERCENT)
    return _default_rate(-float(np.maximum(overnight, 0) + addon), "−(max(R, 0) + CONST)", "RM 52.8", trace)


def _default_rate(rate: float, formula: str, article: str, trace: Trace) -> float:
    return trace.step(
        msg("Default rate"), rate, symbol="SD", formula=formula, article=article, shown=Shown.PERCENT
    )
