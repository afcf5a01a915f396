"""Deviations of prices and rates, and the two estimates of their volatility. RM 3-6.

Arrays are (days, instruments), oldest day first. NaN stands for a day with no value.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from statistics import NormalDist
from typing import Any

import numpy as np

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Bools, Floats, Ints

LONG_HISTORY_DAYS = 2500  # ten years of trading days, over which the brakes on procyclicality look back


@dataclass(frozen=True)
class Fundamentals:
    """A market's fundamental parameters (RM 2.7) under their catalogue names. Rates are fractions."""

    confidence: float
    history_days: int
    risk_horizon: int
    liquidation_horizon: int
    concentration_factor: float
    weight_up: float
    weight_down: float
    min_traded_days: int
    stress_weight: float = 0.0
    long_floor: bool = False

    @classmethod
    def read(cls, number: Callable[[str], Any]) -> Fundamentals:
        """Fill every field from `number(name)`, which answers in formula units."""
        casts: dict[Any, Callable[[Any], Any]] = {"float": float, "int": int, "bool": bool}
        return cls(**{field.name: casts[field.type](number(field.name)) for field in fields(cls)})

    @property
    def alpha(self) -> float:
        """The one-sided normal quantile of the confidence level."""
        return quantile(self.confidence)

    @property
    def braked(self) -> bool:
        """Whether either brake on procyclicality is on."""
        return self.stress_weight > 0 or self.long_floor

    @property
    def days_needed(self) -> int:
        """How many trading days of prices an estimate reads, the first day's lags included."""
        return max(self.history_days, LONG_HISTORY_DAYS if self.braked else 0) + self.risk_horizon


@dataclass(frozen=True)
class Volatility:
    """Estimates for each instrument. `sigma` is NaN where the sample is too thin to give one."""

    observations: Ints
    traded_days: Ints
    stdev: Floats
    ewma: Floats
    sigma: Floats


def quantile(confidence: float) -> float:
    """alpha, the one-sided normal quantile: 0.99 gives 2.326."""
    return NormalDist().inv_cdf(confidence)


def lagged(values: Floats, lag: int) -> Floats:
    """Each day's value of `lag` days before."""
    shifted = np.full_like(values, np.nan)
    shifted[lag:] = values[: max(len(values) - lag, 0)]
    return shifted


def price_deviations(
    prices: Floats, horizon: int, high: Floats | None = None, low: Floats | None = None
) -> Floats:
    """d_T = max(|P_T / P_(T-k) - 1| for k = 1..horizon, high_T / low_T - 1). RM 4.2.

    The last term counts on days with a high and a low. A day is NaN until all its lags exist.
    """
    return _deviations(_relative, prices, horizon, high, low)


def rate_deviations(
    rates: Floats, horizon: int, high: Floats | None = None, low: Floats | None = None
) -> Floats:
    """d*_T = max(|P_T - P_(T-k)| for k = 1..horizon, high_T - low_T), for rates and yields. RM 4.2."""
    return _deviations(np.subtract, rates, horizon, high, low)


def rise_deviations(rates: Floats, horizon: int) -> Floats:
    """The largest rise over lags 1..horizon, a fall being replaced by that lag's last rise. RM 16.7, 42.7.

    Zeros stay zeros, and a lag that has not risen yet is skipped. `rise_deviations(-rates, horizon)` is
    the sample of falls, as magnitudes (RM 16.9, 42.9).
    """
    largest = np.full_like(rates, np.nan)
    day = np.arange(len(rates))[:, None]
    for lag in range(1, horizon + 1):
        change = rates - lagged(rates, lag)
        last_rise = np.maximum.accumulate(np.where(change > 0, day, 0), axis=0)  # day 0 has no change: NaN
        largest = np.fmax(largest, np.where(change < 0, np.take_along_axis(change, last_rise, 0), change))
    return np.where(np.isnan(lagged(rates, horizon)), np.nan, largest)


def ewma(deviations: Floats, weight_up: float, weight_down: float, start: Floats | None = None) -> Floats:
    """Every day's s_T = sqrt((1 - a) s_(T-1)^2 + a d_T^2), a = weight_up if d_T > s_(T-1) else weight_down.

    RM 6. `s` starts at an instrument's first deviation and stands still on a day without one. Passing the
    last row back as `start` resumes the series, bit for bit.
    """
    path, weights = np.empty_like(deviations), np.array([weight_down, weight_up])
    level = np.full(deviations.shape[1:], np.nan) if start is None else start
    for day, deviation in enumerate(deviations):
        weight = weights.take((deviation > level).view(np.int8))  # three times as fast as `where`
        moved = np.sqrt((1 - weight) * (level * level) + weight * (deviation * deviation), out=path[day])
        level = np.fmax(level, deviation, out=moved, where=np.isnan(moved))
    return path


def stdev(sample: Floats) -> Floats:
    """The population standard deviation: the mean removed, divided by the sample's size. RM 5."""
    return np.sqrt(mean((sample - mean(sample)) ** 2))


def mean(sample: Floats) -> Floats:
    """Each instrument's mean over the days that have a value; NaN if there are none."""
    present = ~np.isnan(sample)
    count = present.sum(axis=0)
    return sample.sum(axis=0, where=present) / np.where(count > 0, count, np.nan)


def estimate(
    deviations: Floats, traded: Bools, fundamentals: Fundamentals, trace: Trace = SILENT
) -> Volatility:
    """sigma, the larger of both methods over the last `history_days` deviations. RM 3.4.

    `traded` marks the days that have a row of their own; with fewer than `min_traded_days` of them in the
    sample there is no estimate (RM 2.14).
    """
    if not len(deviations):
        deviations, traded = np.full((1, deviations.shape[1]), np.nan), np.zeros((1, traded.shape[1]), bool)
    sample = deviations[-fundamentals.history_days :]
    present = ~np.isnan(sample)
    trace.parameters("history_days", "risk_horizon", "min_traded_days", "weight_up", "weight_down")
    observations = trace.step(msg("Deviations in the sample"), present.sum(axis=0), article="RM 4")
    traded_days = trace.step(
        msg("Days with data in the sample"), (traded[-len(sample) :] & present).sum(axis=0)
    )
    by_stdev = trace.step(
        msg("Volatility by standard deviation"),
        stdev(sample),
        symbol="σ_stdev",
        formula="√(Σ(d − mean d)² / M)",
        article="RM 5",
        shown=Shown.PERCENT,
    )
    by_ewma = trace.step(
        msg("Volatility by EWMA"),
        ewma(sample, fundamentals.weight_up, fundamentals.weight_down)[-1],
        symbol="σ_ewma",
        formula="s² = (1 − a) · s²(T−1) + a · d²",
        article="RM 6",
        shown=Shown.PERCENT,
    )
    enough = traded_days >= max(fundamentals.min_traded_days, 1)
    trace.verdict(msg("Too few days have data, so there is no estimate."), when=~enough, article="RM 2.14")
    trace.verdict(
        msg("EWMA gives the larger estimate."), when=enough & (by_ewma >= by_stdev), article="RM 3.4"
    )
    trace.verdict(
        msg("The standard deviation gives the larger estimate."),
        when=enough & (by_ewma < by_stdev),
        article="RM 3.4",
    )
    sigma = np.where(enough, np.maximum(by_stdev, by_ewma), np.nan)
    if fundamentals.braked:
        sigma = _apply_brakes(sigma, deviations[-LONG_HISTORY_DAYS:], fundamentals, trace)
    trace.step(msg("Volatility"), sigma, symbol="σ", article="RM 3.4", shown=Shown.PERCENT)
    return Volatility(observations, traded_days, by_stdev, by_ewma, sigma)


def _apply_brakes(sigma: Floats, deviations: Floats, fundamentals: Fundamentals, trace: Trace) -> Floats:
    """Lift sigma towards the worst of the last ten years, after EMIR RTS 153/2013 article 28."""
    trace.parameters("stress_weight", "long_floor")
    braked = sigma
    if weight := fundamentals.stress_weight:
        peak = trace.step(
            msg("Highest EWMA volatility of the last ten years"),
            np.fmax.reduce(ewma(deviations, fundamentals.weight_up, fundamentals.weight_down), axis=0),
            symbol="σ_stress",
            shown=Shown.PERCENT,
        )
        braked = trace.step(
            msg("Volatility blended with the stressed one"),
            np.maximum(sigma, (1 - weight) * sigma + weight * peak),
            formula="max(σ, (1 − w) · σ + w · σ_stress)",
            shown=Shown.PERCENT,
        )
    if fundamentals.long_floor:
        floor = trace.step(
            msg("Root mean square deviation of the last ten years"),
            np.sqrt(mean(deviations**2)),
            symbol="σ_long",
            formula="√(Σd² / N)",
            shown=Shown.PERCENT,
        )
        braked = np.maximum(braked, floor)
    trace.verdict(msg("A brake on procyclicality raises the volatility."), when=braked > sigma)
    return braked


def _relative(value: Floats, base: Floats) -> Floats:
    change = value / base
    change -= 1
    return change


def _deviations(
    change: Callable[[Floats, Floats], Floats],
    values: Floats,
    horizon: int,
    high: Floats | None,
    low: Floats | None,
) -> Floats:
    largest = np.full_like(values, np.nan)
    if len(values) <= horizon:
        return largest
    entered = largest[horizon:]  # a view
    entered[:] = 0 if high is None or low is None else np.fmax(change(high[horizon:], low[horizon:]), 0)
    for lag in range(1, horizon + 1):
        moved = change(values[horizon:], values[horizon - lag : -lag])
        np.maximum(entered, np.abs(moved, out=moved), out=entered)
    return largest
