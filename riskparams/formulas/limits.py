"""The quarterly limit rates and concentration limits. RM 10, 16, 19, 42, 44.

Rates are fractions, rounded up to a whole percent; limits are rounded up to a whole unit (RM 2.9).
NaN in gives NaN out: no estimate, no number.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from core.editions import WHOLE_PERIOD
from core.explain import SILENT, Shown, Trace
from core.i18n import Message, msg
from core.numbers import Bools, Floats, steps_up, up
from riskparams.formulas.volatility import Fundamentals, estimate, mean, rise_deviations

PERCENT = 0.01


class LimitRate(NamedTuple):
    """A minimum rate, and whether it had to stop at 100%."""

    rate: Floats
    capped: Bools


def min_margin_rate(
    sigma: Floats, fundamentals: Fundamentals, floor: ArrayLike = 0.0, trace: Trace = SILENT
) -> LimitRate:
    """MR_min = up(max(alpha * sigma, k_MRmin), 1%), at most 100%. RM 10.3, 16.3, 42.3."""
    trace.step(msg("Volatility"), sigma, symbol="σ", article="RM 3.4", shown=Shown.PERCENT)
    move = _move_at_confidence(sigma, fundamentals, trace)
    trace.verdict(
        msg("The Committee's floor decides the rate."), when=np.greater(floor, move), article="RM 16.3"
    )
    return _whole_percent(
        np.maximum(move, floor),
        msg("Minimum margin rate"),
        trace,
        symbol="MR_min",
        formula="up(max(α · σ, k_MRmin), 1%)",
        article="RM 16.3",
    )


def min_concentration_rate(
    margin_rate: ArrayLike, risk_horizon: int, liquidation_horizon: int, trace: Trace = SILENT
) -> LimitRate:
    """ConcR_min = up(MR_min * sqrt(T_Liqv / T_RH), 1%), at most 100%. RM 10.4, 16.4, 42.4.

    It starts from the rounded, or overridden, margin rate: an array or a single number.
    """
    trace.parameters("liquidation_horizon", "risk_horizon")
    scale = trace.step(
        msg("Ratio of the horizons"),
        np.sqrt(liquidation_horizon / risk_horizon),
        formula="√(T_Liqv / T_RH)",
    )
    return _whole_percent(
        np.multiply(margin_rate, scale),
        msg("Minimum concentration rate"),
        trace,
        symbol="ConcR_min",
        formula="up(MR_min · √(T_Liqv / T_RH), 1%)",
        article="RM 16.4",
    )


def mean_daily_quantity(
    quantity: Floats,
    listed: Bools,
    history_days: int,
    *,
    traded_days_only: bool = False,
    edition: int | None = None,
) -> Floats:
    """V_daily over the last `history_days` trading days; NaN for a series that has no volumes. RM 19.1.

    A day without trades counts as zero, and so does a day before the listing. For a currency only the days
    with trades count (RM 44.1). The first edition counted only the days that `listed` marks.
    """
    quantity, listed = quantity[-history_days:], listed[-history_days:]
    if traded_days_only or not WHOLE_PERIOD.applies(edition):
        counted = quantity > 0 if traded_days_only else listed
        average = mean(np.where(counted, np.fmax(quantity, 0), np.nan))
    else:
        average = np.fmax(quantity, 0).sum(axis=0) / history_days
    return np.where(np.isnan(quantity).all(axis=0), np.nan, average)


def concentration_limit(daily_quantity: Floats, factor: float, trace: Trace = SILENT) -> Floats:
    """L_conc = up(V_daily * K_conc, 1). RM 19.1, 44.1."""
    trace.parameters("history_days", "concentration_factor")
    trace.step(
        msg("Mean daily quantity on the Exchange"), daily_quantity, symbol="V_daily", article="RM 19.1"
    )
    return trace.step(
        msg("Concentration limit"),
        up(daily_quantity * factor, 1),
        symbol="L_conc",
        formula="up(V_daily · K_conc, 1)",
        article="RM 19.1",
    )


def min_rate_moves(
    rates: Floats, traded: Bools, fundamentals: Fundamentals, trace: Trace = SILENT
) -> tuple[Floats, Floats]:
    """The minimum rise and fall of interest-rate risk: up(alpha * sigma, 1%) of each one-sided sample.

    RM 16.6-9, 42.6-9. The columns of `rates` are key tenors, or currencies at one tenor.
    """
    moves = []
    for label, signed in (
        (msg("Minimum rise of the interest rate"), rates),
        (msg("Minimum fall of the interest rate"), -rates),
    ):
        trace.heading(label)
        sigma = estimate(
            rise_deviations(signed, fundamentals.risk_horizon), traded, fundamentals, trace
        ).sigma
        move = up(_move_at_confidence(sigma, fundamentals, trace), PERCENT)
        moves.append(trace.step(label, move, formula="up(α · σ, 1%)", article="RM 16.7", shown=Shown.PERCENT))
    return moves[0], moves[1]


def _move_at_confidence(sigma: Floats, fundamentals: Fundamentals, trace: Trace) -> Floats:
    trace.parameters("confidence")
    alpha = trace.step(msg("Normal quantile of the confidence level"), fundamentals.alpha, symbol="α")
    return trace.step(
        msg("Move at the confidence level"), alpha * sigma, formula="α · σ", shown=Shown.PERCENT
    )


def _whole_percent(
    rate: Floats, label: Message, trace: Trace, *, symbol: str, formula: str, article: str
) -> LimitRate:
    steps = steps_up(rate, PERCENT)
    capped = steps > 100
    trace.verdict(msg("The rate stops at 100 percent."), when=capped)
    rounded = np.minimum(steps, 100) / 100
    trace.step(label, rounded, symbol=symbol, formula=formula, article=article, shown=Shown.PERCENT)
    return LimitRate(rounded, capped)
