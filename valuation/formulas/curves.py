"""Nelson-Siegel yield curves. Yields and betas are fractions; terms and tau are years. RM 7."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, TypedDict

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Floats
from valuation.formulas.daycount import as_days
from valuation.formulas.indexation import Dated

FORMULA = "beta0 + (beta1 + beta2) * (tau / m) * (1 - exp(-m / tau)) - beta2 * exp(-m / tau)"
PARAMETERS = ("beta0", "beta1", "beta2", "tau")
ENDS = ("flat_below", "flat_above")
"""Terms beyond which a curve keeps its value, so that a wild extrapolation is never used. Usually NaN."""


def loadings(terms: ArrayLike, tau: ArrayLike) -> tuple[Floats, Floats]:
    """(tau / m)(1 - exp(-m / tau)), which is 1 at m = 0, and exp(-m / tau)."""
    scaled = np.maximum(np.divide(terms, tau), 1e-300)
    return -np.expm1(-scaled) / scaled, np.exp(-scaled)


def nelson_siegel(
    terms: ArrayLike, beta0: Any, beta1: Any, beta2: Any, tau: Any, below: Any = np.nan, above: Any = np.nan
) -> Floats:
    """G(m), continuously compounded, and flat `below` and `above` those terms if they are given. RM 7.4."""
    held = np.clip(terms, np.nan_to_num(below, nan=-np.inf), np.nan_to_num(above, nan=np.inf))
    slope, decay = loadings(held, tau)
    return beta0 + (beta1 + beta2) * slope - beta2 * decay


@dataclass(frozen=True)
class Curve:
    """One currency's curve as of `day`. Call it with terms to get G."""

    currency: str
    day: date
    beta0: float
    beta1: float
    beta2: float
    tau: float
    flat_below: float | None = None
    flat_above: float | None = None

    @classmethod
    def of(cls, currency: str, day: date, numbers: Floats) -> Curve:
        """From the `PARAMETERS` and then the `ENDS`."""
        beta0, beta1, beta2, tau, *ends = numbers.tolist()
        return cls(currency, day, beta0, beta1, beta2, tau, *(None if np.isnan(end) else end for end in ends))

    def __call__(self, terms: ArrayLike) -> Floats:
        ends = np.array([self.flat_below, self.flat_above], dtype=float)
        return nelson_siegel(terms, self.beta0, self.beta1, self.beta2, self.tau, *ends)

    def report(self, trace: Trace = SILENT) -> None:
        """Show which curve this is, and its parameters."""
        label = msg("Day of the %(currency)s curve", currency=self.currency)
        trace.step(label, self.day, article="RM 7.2", shown=Shown.TEXT)
        trace.step(msg("Level of the curve"), self.beta0, symbol="beta0", shown=Shown.PERCENT)
        trace.step(msg("Slope of the curve"), self.beta1, symbol="beta1", shown=Shown.PERCENT)
        trace.step(msg("Hump of the curve"), self.beta2, symbol="beta2", shown=Shown.PERCENT)
        trace.step(msg("Time scale of the curve, years"), self.tau, symbol="tau")
        if self.flat_below:
            trace.step(msg("Flat below, years"), self.flat_below)
        if self.flat_above:
            trace.step(msg("Flat above, years"), self.flat_above)


class FrozenCurves(TypedDict):
    """A `CurveBook` among a run's inputs."""

    curves: pd.DataFrame


class CurveBook:
    """Curves of several currencies over time. Each stays in force until the next. RM 7.2.

    `frame` has the columns `currency`, `day` and the four parameters, and may have the `ENDS`.
    """

    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame.reset_index(drop=True)
        known = self.frame.reindex(columns=[*PARAMETERS, *ENDS]).to_numpy(float)
        self._parameters = np.vstack([known, np.full(known.shape[1], np.nan)])
        self._rows = {
            str(currency): Dated.of(rows["day"], rows.index)
            for currency, rows in self.frame.groupby("currency")
        }

    @classmethod
    def of(cls, curves: Iterable[Curve]) -> CurveBook:
        """The book of these curves."""
        curves = list(curves)
        columns: dict[str, np.ndarray] = {
            "currency": np.array([curve.currency for curve in curves], dtype=str),
            "day": as_days([curve.day for curve in curves]),
        }
        for name in (*PARAMETERS, *ENDS):
            columns[name] = np.array([getattr(curve, name) for curve in curves], dtype=float)
        return cls(pd.DataFrame(columns))

    def to_bundle(self) -> FrozenCurves:
        """The entry to add to a run's inputs."""
        return {"curves": self.frame}

    @classmethod
    def from_bundle(cls, inputs: Mapping[str, Any]) -> CurveBook:
        """The book that `to_bundle` froze."""
        return cls(inputs["curves"])

    def in_force(self, currency: str, day: date) -> Curve | None:
        """The currency's latest curve on or before `day`."""
        rows = self._rows.get(currency, Dated())
        row = rows.on(day)
        if np.isnan(row):
            return None
        return Curve.of(currency, self.frame["day"].iloc[int(row)].date(), self._parameters[int(row)])

    def rates(self, currencies: Any, days: Any, terms: ArrayLike) -> Floats:
        """G(term) on the curve in force, NaN where there is none. The arguments broadcast together."""
        names = np.asarray(currencies, dtype=object)
        shape = np.broadcast_shapes(names.shape, np.shape(days))
        row, days = np.full(shape, -1), np.broadcast_to(as_days(days), shape)
        for currency, rows in self._rows.items():
            own = np.broadcast_to(names == currency, shape)
            row[own] = np.nan_to_num(rows.on(days[own]), nan=-1)
        return nelson_siegel(terms, *np.moveaxis(self._parameters[row], -1, 0))
