"""Shifts of all the futures on one underlying. RM 12."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

import pandas as pd

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from riskparams.formulas.futures import market_range, risk_width
from riskparams.formulas.futures_day import Contract, bounds, figures
from riskparams.formulas.shifts.moves import PRICE, Frames, Move, Side, steps_of
from valuation.formulas.rounding import round_prices

LONGEST_HALT = timedelta(minutes=15)
"""RM 12.2."""


def shifted(
    stored: Sequence[Mapping[str, Any]],
    sizes: Mapping[str, float],
    moves: Sequence[Move],
    trace: Trace = SILENT,
) -> Frames:
    """The rows after the moves. `stored` holds each `Contract`, and `sizes` the underlying's `FutShift`."""
    mornings = [Contract(**each) for each in stored]
    rows, contracts = [], []
    for morning in mornings:
        own = trace.among([morning.instrument])
        contracts.append(contract := moved(morning, sizes[morning.underlying], moves, own))
        rows += bounds(replace(contract, number=0), own)  # without a corridor, which follows RM 12.7-9
        rows += [_widened(row, morning, contract, own) for row in bounds(morning) if row["kind"] == PRICE]
    rates = figures(pd.DataFrame(map(vars, contracts)))
    return {
        "bounds": pd.DataFrame(rows),
        "figures": rates.assign(min_margin_rate=[each.margin_rate for each in mornings]),
    }


def moved(morning: Contract, size: float, moves: Sequence[Move], trace: Trace = SILENT) -> Contract:
    """Each step adds FutShift MR_min / 2 to MR, and moves CP by that times N, up or down. RM 12.3-5."""
    trace.heading(msg("Margin rate"))
    trace.parameters("futures_shift_size", "min_margin_rate")
    step = trace.step(
        msg("Size of a shift"),
        size * morning.margin_rate / 2,
        symbol="step",
        formula="FutShift · MR_min / 2",
        shown=Shown.PERCENT,
    )
    down, up = (steps_of(moves, side, trace) for side in Side)
    margin_rate = trace.step(
        msg("Margin rate"),
        morning.margin_rate + (up + down) * step,
        symbol="MR",
        formula="MR_min + (n_up + n_down) · step",
        article="RM 12.3",
        shown=Shown.PERCENT,
    )
    trace.heading(msg("Centre"))
    trace.step(msg("Settlement price"), morning.price, symbol="price", article="RM 9")
    trace.step(msg("Underlying price in the contract's units"), morning.normalised, symbol="N")
    centre = trace.step(
        msg("Centre"),
        morning.price + (up - down) * step * morning.normalised,
        symbol="CP",
        formula="price + (n_up − n_down) · step · N",
        article="RM 12.4-5",
    )
    return replace(morning, margin_rate=margin_rate, centre=centre)


def width_of(contract: Contract, trace: Trace = SILENT) -> float:
    """RR, from the contract's level-1 range. RM 11.11, 12.6."""
    first = market_range(contract.centre, contract.margin_rate, contract.normalised)
    return float(risk_width(first, contract.rate_risk, contract.rate_risk, contract.days, trace))


def _widened(row: dict[str, Any], morning: Contract, contract: Contract, trace: Trace) -> dict[str, Any]:
    """The morning's bounds both move by the change in RR, the lower one as far as a tick. RM 12.7-9."""
    trace.heading(msg("Price corridor"))
    before = trace.step(msg("In the morning"), width_of(morning), symbol="RR_0")
    change = width_of(contract, trace) - before
    low, high = round_prices([row["low"], row["high"]], row["places"]).tolist()
    free = low - change
    low = free if contract.negative_prices else max(free, contract.tick)
    trace.verdict(msg("The lower bound stops at one tick."), when=low > free, article="RM 12.9")
    trace.step(msg("Lower bound of the corridor"), low, formula="PcL − (RR − RR_0)", article="RM 12.8")
    high = trace.step(
        msg("Upper bound of the corridor"), high + change, formula="PcH + (RR − RR_0)", article="RM 12.7"
    )
    return row | {"low": low, "high": high}
