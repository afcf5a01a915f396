"""Daily margin and concentration rates, from price moves to capped rates. RM 17, 18, 20, 43, 45.

Arrays are (days, instruments). Any number of days can be run at once, or resumed from the `state` of an
earlier call with the same result. Interest rates use the same rule through `interest_risk`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from core.explain import SILENT, Shown, Trace
from core.i18n import Message, msg
from core.numbers import Bools, Floats, Ints, up
from marketdata.formulas.calendar import TradingCalendar
from riskparams.formulas.step_rule import (
    DAILY_LAGS,
    Flags,
    Reader,
    State,
    StepRule,
    Values,
    by_day,
    jump_allowed,
    preliminary_rates,
)
from riskparams.formulas.volatility import price_deviations


@dataclass(frozen=True)
class MarginRule:
    """The step rule and what turns its result into rates, under the catalogue's names."""

    steps: StepRule
    risk_horizon: Values
    liquidation_horizon: Values
    liquidity_addon: Values = 0.0
    min_margin_rate: Values = 0.0
    max_margin_rate: Values = 1.0
    min_concentration_rate: Values = 0.0
    max_concentration_rate: Values = 1.0
    monitoring: Flags = True
    use_ewma: Flags = True

    @classmethod
    def read(cls, read: Reader) -> MarginRule:
        """Fill every field from `read(name)`."""
        return cls(StepRule.for_prices(read), *(read(field.name) for field in fields(cls)[1:]))

    @property
    def follows_market(self) -> Bools:
        """False where monitoring or EWMA is off, which pins both rates to their minimums. RM 18.3, 18.5."""
        return np.logical_and(self.monitoring, self.use_ewma)


@dataclass(frozen=True)
class Closures:
    """What the calendar contributes to each day, shaped (days, 1)."""

    may_jump: Bools
    days_ahead: Ints
    """m_T: non-trading days between T and the T_RH-th trading day after it."""

    @classmethod
    def of(cls, calendar: TradingCalendar, days: Any, risk_horizon: float, count_weekends: bool) -> Closures:
        """`j <= 1` and `m_T` for the given trading days. RM 17.4, 18.3."""
        horizon_end = calendar.shifted(days, int(risk_horizon))
        ahead = calendar.closed_between(days, horizon_end, weekends=bool(count_weekends))
        return cls(jump_allowed(calendar, days), ahead.reshape(-1, 1))


@dataclass(frozen=True)
class Margins:
    """Each day's rates, NaN before an instrument's first deviation, and the state to resume from."""

    margin_rate: Floats
    concentration_rate: Floats
    preliminary: Floats
    ewma: Floats
    state: State


def daily_deviations(prices: Floats) -> Floats:
    """d_T = max(|P_T / P_(T-1) - 1|, |P_T / P_(T-2) - 1|). RM 17.2."""
    return price_deviations(prices, DAILY_LAGS)


def margin_rates(
    deviations: Floats,
    rule: MarginRule,
    closures: Closures,
    state: State | None = None,
    trace: Trace = SILENT,
) -> Margins:
    """MR and ConcR of shares and currencies. RM 18.3, 20, 43.3, 45.

    base  = MRp * sqrt(1 + m_T / T_RH) + R_fi
    MR    = min(up(max(base, MR_min), h), MR_max)
    ConcR = min(up(max(sqrt(T_Liqv / T_RH) * base, ConcR_min), h), ConcR_max)
    """
    return _margins(deviations, rule, closures.may_jump, closures.days_ahead, state, trace, None)


def bond_margin_rates(
    spread_deviations: Floats,
    curve_volatility: Floats,
    duration: Floats,
    rule: MarginRule,
    closures: Closures,
    state: State | None = None,
    trace: Trace = SILENT,
    *,
    may_jump: Flags = False,
) -> Margins:
    """The same for clean-price bonds, with sigma = MDur * (s_curve + s_Z) and no jump rule. RM 17.5.

    `curve_volatility` is the largest EWMA over the key tenors of each bond's curve. The EWMA of the result
    and of its state is the Z-spread's.
    """

    def by_duration(spread_volatility: Floats) -> Floats:
        trace.step(msg("Modified duration"), duration, symbol="MDur")
        trace.step(
            msg("Largest volatility among the curve's key tenors"),
            curve_volatility,
            symbol="s_curve",
            shown=Shown.PERCENT,
        )
        trace.verdict(
            msg("A bond's volatility is its duration times the volatilities of its curve and its Z-spread."),
            article="RM 17.5",
        )
        return duration * (curve_volatility + spread_volatility)

    result = _margins(spread_deviations, rule, may_jump, closures.days_ahead, state, trace, by_duration)
    if not len(spread_deviations):
        return result
    return replace(result, state=result.state.noting(duration=duration, curve_volatility=curve_volatility))


def _margins(
    deviations: Floats,
    rule: MarginRule,
    may_jump: Flags,
    days_ahead: Ints,
    state: State | None,
    trace: Trace,
    volatility: Callable[[Floats], Floats] | None,
) -> Margins:
    stretch, addon = by_day(np.sqrt(1 + days_ahead / rule.risk_horizon)), by_day(rule.liquidity_addon)
    scale = by_day(np.sqrt(np.divide(rule.liquidation_horizon, rule.risk_horizon)))
    margin = _Limiter(rule, rule.min_margin_rate, rule.max_margin_rate)
    concentration = _Limiter(rule, rule.min_concentration_rate, rule.max_concentration_rate)
    concentration_rates = np.empty(deviations.shape)

    def base_of(day: int, preliminary: Floats) -> Floats:
        return preliminary * stretch(day) + addon(day)

    def final(day: int, preliminary: Floats) -> Floats:
        base = base_of(day, preliminary)
        concentration_rates[day] = concentration.apply(day, scale(day) * base)
        return margin.apply(day, base)

    trace.parameters("margin_step", "no_decrease_days")
    path = preliminary_rates(
        deviations, rule.steps, may_jump, state, trace, final=final, volatility=volatility
    )
    end = path.state.noting(days_ahead=days_ahead) if len(deviations) else path.state
    result = Margins(path.rate, concentration_rates, path.preliminary, path.ewma, end)
    if trace and len(deviations):
        base = base_of(-1, path.preliminary[-1])
        _report(trace, rule, days_ahead, base, scale(-1) * base, result)
    return result


class _Limiter:
    """min(up(max(rate, floor), h), cap), or the floor itself where the rate does not follow the market."""

    def __init__(self, rule: MarginRule, floor: Values, cap: Values) -> None:
        self.step, self.floor, self.cap = by_day(rule.steps.step), by_day(floor), by_day(cap)
        self.follows = None if np.all(rule.follows_market) else by_day(rule.follows_market)

    def apply(self, day: int, rate: Floats) -> Floats:
        floor = self.floor(day)
        limited = np.minimum(up(np.maximum(rate, floor), self.step(day)), self.cap(day))
        return np.where(self.follows(day), limited, floor) if self.follows else limited


def _report(
    trace: Trace, rule: MarginRule, days_ahead: Ints, base: Floats, scaled: Floats, result: Margins
) -> None:
    trace.parameters("risk_horizon", "count_weekends", "liquidity_addon", "monitoring", "use_ewma")
    trace.step(msg("Non-trading days within the risk horizon"), days_ahead, symbol="m_T")
    trace.step(
        msg("Rate before its limits"),
        base,
        symbol="base",
        formula="p · √(1 + m_T / T_RH) + R_fi",
        article="RM 18.3",
        shown=Shown.PERCENT,
    )
    follows = trace.pick(rule.follows_market)
    trace.verdict(
        msg("Monitoring or EWMA is off, so both rates are their minimums."),
        when=not follows,
        article="RM 18.5",
    )

    def limited(label: Message, symbol: str, formula: str, article: str, raw: Floats, name: str) -> None:
        trace.parameters(f"min_{name}", f"max_{name}")
        floor, cap = (trace.pick(getattr(rule, f"{side}_{name}")) for side in ("min", "max"))
        capped = trace.pick(raw) > cap
        trace.verdict(msg("The approved minimum decides."), when=follows and trace.pick(raw) < floor)
        trace.verdict(msg("The approved maximum decides."), when=follows and capped)
        trace.step(
            label, getattr(result, name), symbol=symbol, formula=formula, article=article, shown=Shown.PERCENT
        )

    limited(msg("Margin rate"), "MR", "min(up(max(base, MR_min), h), MR_max)", "RM 18.3", base, "margin_rate")
    trace.heading(msg("Concentration rate"))
    trace.parameters("liquidation_horizon")
    limited(
        msg("Concentration rate"),
        "ConcR",
        "min(up(max(√(T_Liqv / T_RH) · base, ConcR_min), h), ConcR_max)",
        "RM 20",
        scaled,
        "concentration_rate",
    )
