"""What moves a clean-price bond's margin rate: its Z-spread and its currency's curve. RM 17.5."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Bools, Days, Floats, Ints
from marketdata.formulas.series import Panel
from riskparams.formulas.interest_risk import daily_rate_deviations
from riskparams.formulas.volatility import ewma
from valuation.formulas.bonds import ROWS_AT_ONCE, BondBook
from valuation.formulas.curves import CurveBook


def z_spreads(
    book: BondBook, curves: CurveBook, bonds: Ints, days: Days, prices: Floats, trace: Trace = SILENT
) -> tuple[Floats, Floats]:
    """Each day's Z-spread (the yield at the settlement price minus G(term)) and modified duration.

    `bonds` are the positions in the book of the columns of `prices`.
    """
    currencies = book.terms["currency"].to_numpy(object)[bonds]
    yields, curve, duration = np.full((3, *prices.shape), np.nan)
    line, column = np.nonzero(~np.isnan(prices))
    for first in range(0, len(line), ROWS_AT_ONCE):
        cells = line[first : first + ROWS_AT_ONCE], column[first : first + ROWS_AT_ONCE]
        flows = book.flows(days[cells[0]], bonds[cells[1]])
        yields[cells] = flows.yields(prices[cells]).values
        duration[cells] = flows.modified_duration(yields[cells])
        curve[cells] = curves.rates(currencies[cells[1]], days[cells[0]], flows.term)
    trace.step(msg("Yield at the settlement price"), yields, symbol="Y", shown=Shown.PERCENT)
    trace.step(msg("The curve at the bond's term"), curve, symbol="G", shown=Shown.PERCENT)
    spreads = trace.step(msg("Z-spread"), yields - curve, symbol="Z", formula="Y − G", shown=Shown.PERCENT)
    return spreads, duration


def curve_deviations(curves: CurveBook, currency: str, days: Days, tenors: Sequence[float]) -> Floats:
    """The daily deviations of a currency's curve, as (days, key tenors)."""
    return daily_rate_deviations(curves.rates(currency, days[:, None], tenors))


@dataclass(frozen=True)
class BondMoves:
    """The same for a backtest's whole panel. Arrays are (days, instruments), NaN for other instruments."""

    spread_deviations: Floats
    duration: Floats
    curves: Floats
    """`curve_deviations` as (days, currencies, key tenors)."""
    currency: Ints
    """Each instrument's position in `curves`, or -1 if it is not a clean-price bond."""

    @classmethod
    def of(cls, panel: Panel, book: BondBook, curves: CurveBook, tenors: Sequence[float]) -> BondMoves:
        """`book` holds the panel's bonds, at least one."""
        bonds = book.locate(panel.instruments)
        clean = np.append(book.terms["clean"].to_numpy(bool), False)[bonds]
        spreads, duration = z_spreads(book, curves, bonds, panel.days, np.where(clean, panel.price, np.nan))
        names, position = np.unique(book.terms["currency"].to_numpy(str), return_inverse=True)
        moved = [curve_deviations(curves, name, panel.days, tenors) for name in names.tolist()]
        currency = np.where(clean, position[bonds], -1)
        return cls(daily_rate_deviations(spreads), duration, np.stack(moved, axis=1), currency)

    @property
    def is_bond(self) -> Bools:
        return self.currency >= 0

    @property
    def unmoved(self) -> Bools:
        """The bonds that never have a spread, as when their currency has no curve."""
        return self.is_bond & np.isnan(self.spread_deviations).all(axis=0)

    def curve_volatility(self, weight_up: float, weight_down: float) -> Floats:
        """For each day and bond, the largest EWMA over the key tenors of its currency's curve."""
        return np.fmax.reduce(ewma(self.curves, weight_up, weight_down), axis=2)[:, self.currency]

    def columns(self, chosen: Ints) -> BondMoves:
        """The moves of the instruments at `chosen`."""
        own = {
            name: getattr(self, name)[..., chosen] for name in ("spread_deviations", "duration", "currency")
        }
        return replace(self, **own)
