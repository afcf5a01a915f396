"""The preliminary rate: volatility, the jump rule and the step rule. RM 17, 18.4, 26.5, 38, 43.4, 47.

This is the part of the margin engine that prices and interest rates share. Arrays are (days, instruments).
A parameter is a number, one value per instrument, or one per day and instrument.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import STEP_TOLERANCE, Bools, Floats, Ints, up
from marketdata.formulas.calendar import TradingCalendar
from riskparams.formulas.volatility import ewma, quantile

Values: TypeAlias = float | Floats
Flags: TypeAlias = bool | Bools
Reader: TypeAlias = Callable[[str], Any]
"""Gives a catalogue parameter by name, in formula units: a number or one value per instrument."""

DAILY_LAGS = 2  # a daily deviation looks two trading days back, whatever the risk horizon (RM 17.2)
CARRIED = ("ewma", "preliminary", "days_unchanged", "rate")
LAST_DAY = (
    *(f"{name}_before" for name in CARRIED),
    *("deviation", "may_jump", "days_ahead", "duration", "curve_volatility"),
)
"""What the engine read on the last day that it ran, which is enough to take that one step again."""


@dataclass(frozen=True)
class StepRule:
    """alpha, the EWMA's weights, the step `h` and the waiting period `n`."""

    alpha: Values
    weight_up: float
    weight_down: float
    step: Values
    no_decrease_days: Values

    @classmethod
    def for_prices(cls, read: Reader) -> StepRule:
        """The rule for margin rates: `h` and `n`."""
        return cls._read(read, "margin_step", "no_decrease_days")

    @classmethod
    def for_rates(cls, read: Reader) -> StepRule:
        """The rule for interest-rate risk: `h_IR` and `n_IR`."""
        return cls._read(read, "rate_step", "rate_no_decrease_days")

    @classmethod
    def _read(cls, read: Reader, step: str, wait: str) -> StepRule:
        market_wide = ("confidence", "weight_up", "weight_down")
        confidence, weight_up, weight_down = (float(np.ravel(read(name))[0]) for name in market_wide)
        return cls(quantile(confidence), weight_up, weight_down, read(step), read(wait))


@dataclass(frozen=True)
class State:
    """All that one day hands to the next, per instrument. NaN means that the series has not begun."""

    ewma: Floats
    preliminary: Floats
    days_unchanged: Floats
    rate: Floats
    """What the next day's deviation must exceed to be a jump."""
    last_day: Mapping[str, Any] = field(default_factory=dict)
    """Those of `LAST_DAY` that apply. They are kept for the public, and the next day does not read them."""

    @classmethod
    def initial(cls, instruments: int) -> State:
        """The state before the first day."""
        return cls(*np.full((4, instruments), np.nan))

    @classmethod
    def from_frame(cls, stored: pd.DataFrame | None, codes: Sequence[str]) -> State:
        """The state of `codes` in what `to_frame` gave. Those not in it start afresh."""
        if stored is None:
            return cls.initial(len(codes))
        rows = stored.reindex(list(codes))
        carried: dict[str, Any] = {name: rows[name].to_numpy(float, copy=True) for name in CARRIED}
        return cls(**carried)

    def to_frame(self, codes: Sequence[str]) -> pd.DataFrame:
        """A form fit for a run's results, and for the next day's inputs."""
        read = {name: np.full(len(codes), self.last_day.get(name, np.nan), float) for name in LAST_DAY}
        carried = {name: getattr(self, name) for name in CARRIED}
        return pd.DataFrame(carried | read, index=pd.Index(list(codes), dtype=str))

    def noting(self, **read: Any) -> State:
        """The same with more of `last_day`, from values that may have a row for each day."""
        more = {name: by_day(value)(-1) for name, value in read.items()}
        return replace(self, last_day={**self.last_day, **more})


@dataclass(frozen=True)
class Path:
    """Each day's values, NaN before an instrument's first deviation, and the state to resume from."""

    ewma: Floats
    preliminary: Floats
    rate: Floats
    state: State


def jump_allowed(calendar: TradingCalendar, days: Any) -> Bools:
    """j <= 1: at most one weekday between T-2 and T was a holiday. RM 17.4. Shaped (days, 1)."""
    closed: Ints = calendar.closed_between(calendar.shifted(days, -DAILY_LAGS), days, weekends=False)
    return (closed <= 1).reshape(-1, 1)


def preliminary_rates(
    deviations: Floats,
    rule: StepRule,
    may_jump: Flags,
    state: State | None = None,
    trace: Trace = SILENT,
    *,
    final: Callable[[int, Floats], Floats] | None = None,
    volatility: Callable[[Floats], Floats] | None = None,
) -> Path:
    """MRp or IRp for each day. RM 17.4, 17.6, 18.4, 26.5.

        sigma = max(s, d / alpha) if d > yesterday's rate and `may_jump`, else s
        c     = up(alpha * sigma, h)
        p     = c if c >= p + h;  p - h if c <= p - h and p has stood for n days;  else p

    The rate that a jump must exceed is `final(day, p)`, or `p` itself. `volatility` turns the deviations'
    EWMA into the `s` above, where they differ. The first day sets p = c, which counts as a change.
    """
    start = state or State.initial(deviations.shape[1])
    smoothed = ewma(deviations, rule.weight_up, rule.weight_down, start.ewma)
    calm = volatility(smoothed) if volatility else smoothed
    alpha, step, wait, allowed = (
        by_day(value) for value in (rule.alpha, rule.step, rule.no_decrease_days, may_jump)
    )
    preliminary, rates = np.empty((2, *deviations.shape))
    level, unchanged, rate = start.preliminary, start.days_unchanged, start.rate
    for day, deviation in enumerate(deviations):
        h, slack = step(day), step(day) * STEP_TOLERANCE
        before, threshold, waited = level, rate, unchanged + 1
        jumped = (deviation > threshold + slack) & allowed(day)
        exposure = alpha(day) * calm[day]
        np.maximum(exposure, deviation, out=exposure, where=jumped)
        candidate = up(exposure, h)
        gap = candidate - before
        rises = (gap >= h - slack) | np.isnan(before)
        falls = (gap <= slack - h) & (waited >= wait(day))
        level = preliminary[day] = np.where(rises, candidate, before - h * falls)
        unchanged = np.where(rises | falls, 0.0, waited)
        rate = rates[day] = final(day, level) if final else level
    if trace and len(deviations):
        _report_volatility(trace, deviation, smoothed[-1], threshold, exposure / alpha(day), jumped)
        _report_step(trace, candidate, before, waited, level, rises, falls)
    if not len(deviations):
        return Path(smoothed, preliminary, rates, start)
    end = State(smoothed[-1], level, unchanged, rate).noting(
        ewma_before=smoothed[-2] if len(deviations) > 1 else start.ewma,
        preliminary_before=before,
        days_unchanged_before=waited - 1,
        rate_before=threshold,
        deviation=deviation,
        may_jump=may_jump,
    )
    return Path(smoothed, preliminary, rates, end)


def by_day(value: Any) -> Callable[[int], Any]:
    """A parameter's value on a given day: its row if it has one per day, else itself."""
    if np.ndim(value) < 2:
        return lambda day: value
    return lambda day: value[day if len(value) > 1 else 0]


def _report_volatility(
    trace: Trace, deviation: Floats, smoothed: Floats, threshold: Floats, sigma: Floats, jumped: Bools
) -> None:
    trace.parameters("confidence", "weight_up", "weight_down")
    trace.step(msg("The day's deviation"), deviation, symbol="d", article="RM 17", shown=Shown.PERCENT)
    trace.step(
        msg("Volatility by EWMA"),
        smoothed,
        symbol="s",
        formula="s² = (1 − a) · s²(T−1) + a · d²",
        article="RM 6",
        shown=Shown.PERCENT,
    )
    if trace.pick(jumped):
        trace.step(msg("The previous day's rate"), threshold, shown=Shown.PERCENT)
        trace.verdict(msg("The deviation exceeds the previous day's rate: a jump."), article="RM 17.4")
    trace.step(
        msg("Volatility"),
        sigma,
        symbol="σ",
        formula="max(s, d / α)" if trace.pick(jumped) else "",
        article="RM 17",
        shown=Shown.PERCENT,
    )


def _report_step(
    trace: Trace, candidate: Floats, before: Floats, waited: Floats, level: Floats, rises: Bools, falls: Bools
) -> None:
    trace.step(msg("Candidate rate"), candidate, symbol="c", formula="up(α · σ, h)", shown=Shown.PERCENT)
    if np.isnan(trace.pick(before)):
        trace.verdict(msg("The series starts here, at the candidate rate."), when=~np.isnan(candidate))
    else:
        trace.step(msg("The previous day's preliminary rate"), before, shown=Shown.PERCENT)
        trace.step(msg("Trading days since it last changed"), waited, symbol="T_Ch")
        trace.verdict(msg("The candidate is higher, so the rate rises to it at once."), when=rises)
        trace.verdict(msg("The waiting period is over, so the rate falls by one step."), when=falls)
        trace.verdict(msg("The step rule leaves the rate as it was."), when=~(rises | falls))
    trace.step(msg("Preliminary rate"), level, symbol="p", article="RM 18.4", shown=Shown.PERCENT)
