"""Interest-rate risk of repo and swap rates: the margin engine on absolute changes. RM 17.6, 26, 47, 48.

Arrays are (days, instruments) for one key tenor; rates are fractions a year.
"""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Floats, up
from riskparams.formulas.step_rule import (
    DAILY_LAGS,
    Flags,
    Reader,
    State,
    StepRule,
    Values,
    preliminary_rates,
)
from riskparams.formulas.volatility import rate_deviations


@dataclass(frozen=True)
class InterestRule:
    """The step rule with `h_IR` and `n_IR`, and one tenor's limits, under the catalogue's names."""

    steps: StepRule
    rate_liquidity_addon: Values = 0.0
    min_rate_rise: Values = 0.0
    min_rate_fall: Values = 0.0
    monitoring: Flags = True

    @classmethod
    def read(cls, read: Reader) -> InterestRule:
        """Fill every field from `read(name)`."""
        return cls(StepRule.for_rates(read), *(read(field.name) for field in fields(cls)[1:]))


@dataclass(frozen=True)
class InterestRisk:
    """Each day's `H`, `L` and `IRp`, and the state to resume from."""

    rise: Floats
    fall: Floats
    preliminary: Floats
    state: State


def daily_rate_deviations(rates: Floats) -> Floats:
    """d*_T = max(|r_T - r_(T-1)|, |r_T - r_(T-2)|). RM 17.3, 38.5."""
    return rate_deviations(rates, DAILY_LAGS)


def interest_risk(
    deviations: Floats,
    rule: InterestRule,
    may_jump: Flags,
    state: State | None = None,
    trace: Trace = SILENT,
    *,
    below_indicative: Values = 0.0,
) -> InterestRisk:
    """The rates of a rise and of a fall. RM 26.3-4, 47.4-5.

        H = up(max(IRp + RR_l, min_rate_rise), h_IR)
        L = up(max(IRp + RR_l, RepoInd - RepoR + min_rate_fall), h_IR)

    `below_indicative` is RepoInd - RepoR, which only securities have. With monitoring off, and before a
    series' first deviation, the first argument drops out.
    """
    trace.parameters("rate_step", "rate_no_decrease_days", "rate_liquidity_addon", "monitoring")
    path = preliminary_rates(deviations, rule.steps, may_jump, state, trace)
    calculated = np.where(rule.monitoring, path.preliminary + rule.rate_liquidity_addon, np.nan)
    least_fall = np.maximum(np.add(below_indicative, rule.min_rate_fall), 0)
    trace.verdict(
        msg("Monitoring is off, so the minimums apply."),
        when=np.logical_not(rule.monitoring),
        article="RM 26",
    )
    trace.verdict(msg("The minimum decides the rise."), when=calculated < rule.min_rate_rise)
    rise = trace.step(
        msg("Interest-rate risk of a rise"),
        up(np.fmax(calculated, rule.min_rate_rise), rule.steps.step),
        symbol="H",
        formula="up(max(p + RR_l, min_rate_rise), h_IR)",
        article="RM 26.3",
        shown=Shown.PERCENT,
    )
    trace.verdict(msg("The minimum decides the fall."), when=calculated < least_fall)
    shortfall = "RepoInd − RepoR + " if np.ndim(below_indicative) else ""
    fall = trace.step(
        msg("Interest-rate risk of a fall"),
        up(np.fmax(calculated, least_fall), rule.steps.step),
        symbol="L",
        formula=f"up(max(p + RR_l, {shortfall}min_rate_fall), h_IR)",
        article="RM 26.4",
        shown=Shown.PERCENT,
    )
    return InterestRisk(rise, fall, path.preliminary, path.state)
