"""The series that indexed coupons follow, and the coupon of a TONIA-linked bond. BM 14-1 to 14-4, 17-1."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pandas as pd

from core.numbers import Days, Floats, Ints
from valuation.formulas.daycount import DayCount, as_days, year_fraction
from valuation.formulas.rounding import round_prices

COUPON_PLACES = 4  # of a fraction: two places of a percent


@dataclass(frozen=True)
class Dated:
    """A published series, oldest first. Each value holds until the next."""

    days: Days = field(default_factory=lambda: as_days([]))
    values: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def of(cls, days: Any, values: Any) -> Dated:
        """From days and values in any order."""
        order = np.argsort(as_days(days), kind="stable")
        return cls(as_days(days)[order], np.asarray(values, dtype=float)[order])

    def on(self, days: Any) -> Floats:
        """The latest value on or before each day; NaN before the first."""
        return np.append(np.nan, self.values)[self._count(days)]

    def latest_day(self, days: Any) -> Days:
        """The day of that value; NaT before the first."""
        return np.append(as_days(None), self.days)[self._count(days)]

    def _count(self, days: Any) -> Ints:
        return np.asarray(np.searchsorted(self.days, as_days(days), side="right"))


@dataclass(frozen=True)
class Indices:
    """Rates as fractions, and TCI as its level. Inflation is over the last twelve months."""

    inflation: Dated = field(default_factory=Dated)
    tonia: Dated = field(default_factory=Dated)
    tci: Dated = field(default_factory=Dated)
    note_yield: Dated = field(default_factory=Dated)

    def to_frame(self) -> pd.DataFrame:
        """Rows of `series`, `date` and `value`."""
        series = {item.name: getattr(self, item.name) for item in fields(self)}
        return pd.DataFrame(
            {
                "series": [name for name, dated in series.items() for _ in dated.days],
                "date": np.concatenate([dated.days for dated in series.values()]),
                "value": np.concatenate([dated.values for dated in series.values()]),
            }
        )

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Indices:
        """The inverse of `to_frame`."""
        return cls(**{str(name): Dated.of(r["date"], r["value"]) for name, r in frame.groupby("series")})


@dataclass(frozen=True)
class ToniaCoupon:
    """The steps to a TONIA-linked coupon, before the bond's margin. NaN where a series falls short."""

    index_at_start: Floats
    index_now: Floats
    realised: Floats
    forecast: Floats
    resulting: Floats


def compounded(indices: Indices, days: Days, convention: DayCount) -> Floats:
    """TC_t = TC_prev * (1 + TONIA_prev * days since then / B), from the published TCI. BM 14-4.

    `prev` is the last day before `t` with a TONIA, as in KASE's own index. Only ratios of TC reach a coupon,
    so without a published TCI the chain starts at 1.
    """
    tonia = indices.tonia
    if not len(tonia.days):
        return np.full(len(days), np.nan)
    basis = DayCount.ACT_360 if convention.endswith("/360") else convention
    growth = 1 + tonia.values[:-1] * year_fraction(tonia.days[:-1], tonia.days[1:], basis)
    chain = Dated(tonia.days, np.cumprod(np.append(1.0, growth)))
    published = np.flatnonzero(np.isin(indices.tci.days, tonia.days))[:1]
    scale = np.prod(indices.tci.values[published] / chain.on(indices.tci.days[published]))
    since = np.fmin(tonia.latest_day(days), days)
    return scale * chain.on(days) * (1 + tonia.on(days) * year_fraction(since, days, basis))


def realised_rate(indices: Indices, first: Days, last: Days) -> Floats:
    """(TC_last / TC_first - 1) * 365 / days between: KASE's compounded rate, TCR. Over no days, TONIA."""
    at_first, at_last = (compounded(indices, days, DayCount.ACT_365) for days in (first, last))
    with np.errstate(invalid="ignore", divide="ignore"):
        rate = (at_last / at_first - 1) / year_fraction(first, last, DayCount.ACT_365)
    return np.where(last > first, rate, indices.tonia.on(first))


def lagged_coupon(indices: Indices, start: Days, settlement: Days, lag: Ints, margin: Floats) -> Floats:
    """K = margin + the rate realised from start - lag to settlement - lag, to two places of a percent."""
    return round_prices(margin + realised_rate(indices, start - lag, settlement - lag), COUPON_PLACES)


def tonia_coupon(
    indices: Indices, start: Days, end: Days, settlement: Days, convention: DayCount
) -> ToniaCoupon:
    """With `b` days elapsed of the period's `n`, and `t` the last day before settlement with a TONIA:

    K_fact  = (TC_t / TC_start - 1) * B / (t - start)           BM 14-3
    K_theor = (K_fact * b + note yield * (n - b)) / n           BM 14-2
    K_res   = (K_fact * b + K_theor * (n - b)) / n              BM 14-1

    Until the period has a day of its own to compound, K_fact is the latest TONIA.
    """
    basis = DayCount.ACT_360 if convention.endswith("/360") else convention
    known = np.fmax(indices.tonia.latest_day(settlement - 1), start)
    at_start, now = compounded(indices, start, convention), compounded(indices, known, convention)
    with np.errstate(invalid="ignore", divide="ignore"):
        realised = (now / at_start - 1) / year_fraction(start, known, basis)
    realised = np.where(known > start, realised, indices.tonia.on(settlement - 1))
    elapsed = (settlement - start) / (end - start)
    forecast = realised * elapsed + indices.note_yield.on(settlement) * (1 - elapsed)
    return ToniaCoupon(at_start, now, realised, forecast, realised * elapsed + forecast * (1 - elapsed))
