"""What the FX market adds to the margin engine: its deviation, cross pairs and level 2. RM 38, 43, 48."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Floats, up
from riskparams.formulas.volatility import lagged


class Moves(NamedTuple):
    """How far the level-1 range lies above and below the rate: both are `MR` until a shift. RM 46.6."""

    rise: Floats
    fall: Floats


def deal_extremes(prices: ArrayLike, skipped: int) -> tuple[float, float]:
    """The highest and lowest of a day's deals after the first `skipped`; NaN if none remain. RM 38.4."""
    counted = np.asarray(prices, dtype=float)[skipped:]
    return (float(counted.max()), float(counted.min())) if counted.size else (np.nan, np.nan)


def deviations(central: Floats, highest: Floats, lowest: Floats, trace: Trace = SILENT) -> Floats:
    """d_T = max(|central_T / central_(T-2) - 1|, largest |deal / central_(T-1) - 1|). RM 38.4.

    Arrays are (days, currencies). `highest` and `lowest` are each day's `deal_extremes`; without them the
    second term is 0. A day is NaN until there is a rate two days before it.
    """
    trace.parameters("opening_deals_skipped")
    trace.step(msg("Central rate"), central, symbol="central_T", article="RM 39")
    yesterday = trace.step(msg("Central rate a day before"), lagged(central, 1), symbol="central_(T−1)")
    before = trace.step(msg("Central rate two days before"), lagged(central, 2), symbol="central_(T−2)")
    by_deals = trace.step(
        msg("Largest deviation of the day's deals"),
        np.nan_to_num(np.fmax(np.abs(highest / yesterday - 1), np.abs(lowest / yesterday - 1))),
        formula="max |deal / central_(T−1) − 1|",
        article="RM 38.4",
        shown=Shown.PERCENT,
    )
    by_rates = trace.step(
        msg("Move of the central rate over two days"),
        np.abs(central / before - 1),
        formula="|central_T / central_(T−2) − 1|",
        article="RM 38.4",
        shown=Shown.PERCENT,
    )
    return np.maximum(by_rates, by_deals)


def cross_margin_bounds(first: Moves, second: Moves) -> tuple[Floats, Floats]:
    """Where the "up" and "down" intervals of RM 43.7 meet. The lower end is the greater if they do not."""
    second_is_wider = first.fall <= second.fall
    with np.errstate(divide="ignore", invalid="ignore"):  # a margin of 100% leaves no upper end
        by_falls = np.abs(second.fall - first.fall) / (1 - second.fall)
        by_rises = np.where(second_is_wider, 1, -1) * (second.rise - first.rise) / (1 + second.rise)
        upper = np.minimum(first.rise + second.fall, second.rise + first.fall) / (1 - second.rise)
    # Whichever currency is wider, one interval starts at `by_falls` and the other at max(0, `by_rises`).
    return np.fmax(by_falls, np.maximum(by_rises, 0)), upper


def cross_margin_rate(own: Floats, first: Moves, second: Moves, trace: Trace = SILENT) -> Floats:
    """The rate calculated on the cross rate, held within `cross_margin_bounds` and 100%. RM 43.6.

    If the intervals do not meet, it is the smaller upper end.
    """
    lower, upper = cross_margin_bounds(first, second)
    for label, symbol, moves in (
        (msg("Margin rate of the first currency"), "MR_1", first),
        (msg("Margin rate of the second currency"), "MR_2", second),
    ):
        trace.step(label, moves.rise, symbol=symbol, shown=Shown.PERCENT)
    for label, formula, bound in (
        (msg("Lowest rate consistent with both"), "|MR_1 − MR_2| / (1 − MR_2)", lower),
        (msg("Highest rate consistent with both"), "(MR_1 + MR_2) / (1 − MR_2)", upper),
    ):
        trace.step(label, bound, formula=formula, article="RM 43.7", shown=Shown.PERCENT)
    held = np.minimum(np.minimum(np.maximum(own, lower), upper), 1)
    trace.verdict(
        msg("The pair's own rate is moved to agree with its two currencies' rates."),
        when=held != own,
        article="RM 43.6",
    )
    return trace.step(
        msg("Margin rate of the cross pair"), held, symbol="MR", article="RM 43.6", shown=Shown.PERCENT
    )


def at_concentration(
    rate: ArrayLike, step: ArrayLike, risk_horizon: float, liquidation_horizon: float
) -> Floats:
    """`H` or `L` above the concentration limit: up(rate * sqrt(T_Liqv / T_RH), h_IR). RM 48."""
    return up(np.multiply(rate, np.sqrt(liquidation_horizon / risk_horizon)), step)
