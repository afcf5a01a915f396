"""Shifts of the spot and swap corridors of a currency and of the cross pairs that it leads. RM 51.8-18."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from riskparams.formulas.fx.morning import Morning, bounds, rate_bounds, terms
from riskparams.formulas.shifts.moves import (
    MARKET_RANGES,
    PRICE,
    SWAP,
    Frames,
    Move,
    Side,
    shifted_sides,
    steps_of,
    widen,
)
from valuation.formulas.rounding import round_prices
from valuation.formulas.swap_day import tenor_subject
from valuation.formulas.swaps import SWAP_TENORS


def shifted(
    stored: Sequence[Mapping[str, Any]],
    sizes: Mapping[str, float],
    moves: Sequence[Move],
    trace: Trace = SILENT,
) -> Frames:
    """The rows after the moves. `stored` holds the currency's `Morning`, then its cross pairs'.

    A spot shift is the instrument's own. A swap shift changes the currency's `H` or `L`, which its pairs
    share (RM 51.18), and leaves the spot corridors alone.
    """
    mornings = [Morning(**each) for each in stored]
    of_swaps = [move for move in moves if move.corridor.kind == SWAP]
    risks = _swap_risks(
        mornings[0], sizes[mornings[0].code], of_swaps, trace.among(each.code for each in mornings)
    )
    all_rows, all_terms = [], []
    for morning in mornings:
        own, rows, wider = trace.among([morning.code]), bounds(morning), replace(morning, **risks)
        if of_swaps:
            spot = rows["kind"].isin([PRICE, *MARKET_RANGES])
            rows = rows.where(spot, bounds(wider), axis=0)
            _report_swaps(wider, of_swaps, own)
        if of_spot := [move for move in moves if move.corridor[:2] == (morning.code, PRICE)]:
            _shift_spot(rows, morning, sizes[morning.code], of_spot, own)
        all_rows.append(rows)
        all_terms.append(terms(wider))
    return {
        "bounds": pd.concat(all_rows, ignore_index=True),
        "terms": pd.concat(all_terms, ignore_index=True),
    }


def _shift_spot(
    rows: pd.DataFrame, morning: Morning, size: float, moves: Sequence[Move], trace: Trace
) -> None:
    """Each date's bound moves n Shift times the morning's TOD width; up to T+2 the ranges too. RM 51.8-10.

    That width is 2 central MR / x_pr, so a cross pair's coefficient of RM 51.12 gives the same step.
    """
    corridors = rows["kind"] == PRICE
    low, high = round_prices(rows[corridors & (rows["days"] == 0)][["low", "high"]].iloc[0], morning.places)
    moving = corridors | (rows["kind"].isin(MARKET_RANGES) & (rows["days"] <= morning.days[1]))
    for side in shifted_sides(moves, trace):
        trace.parameters("shift_size")
        width = trace.step(
            msg("Width of the morning's corridor"), high - low, symbol="width", article="RM 50"
        )
        distance = trace.step(
            msg("Move of the spot corridors, and of both ranges up to T+2"),
            steps_of(moves, side, trace) * size * width,
            formula="n · Shift · width",
            article="RM 51.8-10",
        )
        widen(rows, moving, side, distance)


def _swap_risks(morning: Morning, size: float, moves: Sequence[Move], trace: Trace) -> dict[str, Any]:
    """H or L grows by 2 n Shift H / swapx, or the same with L, at the swap's closing date. RM 51.11-14."""
    risks = {"rise": morning.rise.copy(), "fall": morning.fall.copy()}
    for days in _closing_days(morning, moves):
        closing, own = morning.days == days, [move for move in moves if move.corridor.days == days]
        trace.heading(msg("Interest-rate risk. Days to closing: %(days)s", days=days))
        trace.parameters("shift_size", "rate_corridor_ratio")
        for side, risk, label, symbol in (
            (Side.LOW, risks["fall"], msg("Risk of a fall"), "L"),
            (Side.HIGH, risks["rise"], msg("Risk of a rise"), "H"),
        ):
            trace.step(msg("In the morning"), risk[closing][0], symbol=symbol, shown=Shown.PERCENT)
            risk[closing] *= 1 + 2 * steps_of(own, side, trace) * size / morning.rate_corridor_ratio
            formula = f"{symbol} + 2 · n · Shift · {symbol} / swapx"
            trace.step(label, risk[closing][0], formula=formula, article="RM 51.13-14", shown=Shown.PERCENT)
    return risks


def _report_swaps(wider: Morning, moves: Sequence[Move], trace: Trace) -> None:
    for days in _closing_days(wider, moves) if trace else ():
        tenor = SWAP_TENORS[np.argmax(wider.days == days)]
        rate_bounds(wider, replace(trace, subject=tenor_subject(wider.code, tenor)))


def _closing_days(morning: Morning, moves: Sequence[Move]) -> list[int]:
    return sorted({move.corridor.days for move in moves} & set(morning.days.tolist()))
