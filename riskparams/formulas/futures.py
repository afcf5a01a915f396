"""Futures' interest-rate risk, ranges and corridors. RM 10.6, 10.8, 11.

Arguments are numbers or arrays over contracts, in the contract's price units. Bounds come lower first.
"""

import numpy as np
from numpy.typing import ArrayLike

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Bools, Floats, up
from riskparams.formulas.volatility import Fundamentals, estimate, rate_deviations
from valuation.formulas.tenors import DAYS_IN_YEAR


def rate_risk(rates: Floats, known: Bools, fundamentals: Fundamentals, trace: Trace = SILENT) -> Floats:
    """U = D = alpha * sigma of absolute changes, unrounded; NaN with too few days. RM 10.6.

    `rates` is (days, key tenors) of a yield curve or a swap curve; `known` marks the days with their own.
    """
    sigma = estimate(rate_deviations(rates, fundamentals.risk_horizon), known, fundamentals, trace).sigma
    trace.parameters("confidence")
    return trace.step(
        msg("Interest-rate risk at the key tenor"),
        fundamentals.alpha * sigma,
        formula="α · σ",
        article="RM 10.6",
        shown=Shown.PERCENT,
    )


def index_limit(limits: ArrayLike, cap_factors: ArrayLike) -> float:
    """The index's concentration limit: up(sum(L_conc_i * cap factor_i), 1). RM 10.8."""
    return float(up(np.dot(np.asarray(limits), np.asarray(cap_factors)), 1))


def normalised_price(
    underlying: ArrayLike, min_price: ArrayLike, scale: ArrayLike, trace: Trace = SILENT
) -> Floats:
    """N = max(|underlying price|, minP), times the contract's `contract_scale`. RM 11.4."""
    trace.parameters("futures_min_price")
    trace.verdict(msg("The minimum price decides."), when=np.abs(underlying) < min_price, article="RM 11.4")
    return trace.step(
        msg("Underlying price in the contract's units"),
        np.maximum(np.abs(underlying), min_price) * np.asarray(scale),
        symbol="N",
        formula="max(|P|, minP) · scale",
        article="RM 11.4",
    )


def market_range(centre: ArrayLike, rate: ArrayLike, normalised: ArrayLike) -> tuple[Floats, Floats]:
    """CP ± MR * N, or ConcR * N at level 2. CP is the settlement price until a shift. RM 11.2-3."""
    reach = np.multiply(rate, normalised)
    return np.subtract(centre, reach), np.add(centre, reach)


def risk_width(
    level_one: tuple[Floats, Floats], rise: ArrayLike, fall: ArrayLike, days: ArrayLike, trace: Trace = SILENT
) -> Floats:
    """RR = RB exp(U t sign(RB)) - LB exp(-D t sign(LB)), `days` running to the last trading day. RM 11.11."""
    lower, upper = level_one
    years = np.divide(trace.step(msg("Days to the last trading day"), days, symbol="t"), DAYS_IN_YEAR)
    return trace.step(
        msg("Width of the risk range"),
        upper * np.exp(rise * years * np.sign(upper))
        - lower * np.exp(-np.multiply(fall, years) * np.sign(lower)),
        symbol="RR",
        formula="RB · exp(U · t / 365 · sign RB) − LB · exp(−D · t / 365 · sign LB)",
        article="RM 11.11",
    )


def corridor(
    price: ArrayLike,
    width: ArrayLike,
    share: ArrayLike,
    tick: ArrayLike,
    negative_prices: ArrayLike,
    trace: Trace = SILENT,
) -> tuple[Floats, Floats]:
    """Settlement price ± F_R * RR / 2, at least one tick unless prices may be negative. RM 11.9-12."""
    trace.parameters("futures_corridor_width", "futures_negative_prices")
    reach = np.multiply(share, width) / 2
    free, upper = np.subtract(price, reach), np.add(price, reach)
    lower = np.where(negative_prices, free, np.maximum(free, tick))
    trace.verdict(msg("The lower bound stops at one tick."), when=lower > free, article="RM 11.12")
    trace.step(msg("Lower bound of the corridor"), lower, formula="price − F_R · RR / 2", article="RM 11.10")
    trace.step(msg("Upper bound of the corridor"), upper, formula="price + F_R · RR / 2", article="RM 11.9")
    return lower, upper
