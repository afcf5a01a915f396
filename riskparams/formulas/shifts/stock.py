"""Shifts of a security's price and repo corridors, and of its ranges with them. RM 31-34."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from riskparams.formulas.shifts.moves import (
    MARKET_RANGES,
    PRICE,
    REPO,
    Frames,
    Move,
    Side,
    shifted_sides,
    steps_of,
    widen,
)
from riskparams.formulas.stock.bounds import all_bounds, price_bounds
from riskparams.formulas.stock.day import term_rates
from riskparams.formulas.stock.inputs import Currency
from riskparams.formulas.stock.morning import Morning
from riskparams.formulas.stock.repo_rates import swap_rates
from valuation.formulas.repo import KEY_TENORS
from valuation.formulas.swap_day import tenor_subject
from valuation.formulas.swaps import settlement_rate

_KEY = ["kind", "currency", "days", "opens_in"]


def shifted(
    stored: Mapping[str, Any], sizes: Mapping[str, float], moves: Sequence[Move], trace: Trace = SILENT
) -> Frames:
    """One security's rows after the moves. `stored` is its `Morning`, and `sizes` holds its `Shift`."""
    morning = Morning(**stored)
    (code,) = morning.securities.index
    trace, rows = trace.among([code]), all_bounds(morning).set_index(_KEY, drop=False)
    if of_price := [move for move in moves if move.corridor.kind == PRICE]:
        _shift_prices(rows, morning, sizes[code], of_price, trace)
    if of_repo := [move for move in moves if move.corridor.kind == REPO]:
        morning = _shift_repo(rows, morning, sizes[code], of_repo, trace)
    return {"bounds": rows.reset_index(drop=True), "terms": term_rates(morning)}


def _shift_prices(
    rows: pd.DataFrame, morning: Morning, size: float, moves: Sequence[Move], trace: Trace
) -> None:
    """MR / x_pr becomes (1 + 2 n Shift) MR / x_pr, and both ranges move by 2 n Shift P MR / x_pr. RM 31, 33.

    Every term moves. A corridor in a foreign currency then divides by its own day's settlement rate, unless
    that would narrow it.
    """
    reaches = {}
    for side in shifted_sides(moves, trace):
        name = "reach_up" if side is Side.HIGH else "reach_down"
        trace.parameters("shift_size", "corridor_ratio")
        price = trace.step(msg("Price, tenge"), morning.column("tenge_price"), symbol="P", article="RM 14")
        trace.step(msg("Margin rate"), morning.column("margin_rate"), symbol="MR", shown=Shown.PERCENT)
        growth = 2 * steps_of(moves, side, trace) * size * morning.column(name)
        distance = trace.step(
            msg("Move of both ranges"),
            price * growth,
            formula="2 · n · Shift · P · MR / x_pr",
            article="RM 33",
        )
        widen(rows, rows["kind"].isin(MARKET_RANGES), side, distance)
        reaches[name] = trace.step(
            msg("What stands for MR / x_pr in the corridor"),
            morning.column(name) + growth,
            formula="(1 + 2 · n · Shift) · MR / x_pr",
            article="RM 31",
            shown=Shown.PERCENT,
        )
    days = morning.settlement_days
    currencies: dict[str, Currency] = {
        code: {**own, "central": settlement_rate(own["central"], np.nan_to_num(swap_rates(own, days)), days)}
        for code, own in morning.currencies.items()
    }
    wider = replace(morning, securities=morning.securities.assign(**reaches), currencies=currencies)
    _take(rows, price_bounds(wider, trace), {move.side for move in moves})


def _shift_repo(
    rows: pd.DataFrame, morning: Morning, size: float, moves: Sequence[Move], trace: Trace
) -> Morning:
    """H or L grows by n Shift (H + L) / x_IR: the morning's corridor before any clamp. RM 32, 34.

    The tenge corridors that close on that day, and its interest-risk range, are calculated again.
    """
    wider = replace(morning, rise=morning.rise.copy(), fall=morning.fall.copy(), currencies={})
    for days in sorted({move.corridor.days for move in moves} & set(morning.key_days.tolist())):
        closing, own = morning.key_days == days, [move for move in moves if move.corridor.days == days]
        line = closing.argmax()
        trace.heading(msg("Interest-rate risk. Days to closing: %(days)s", days=days))
        trace.parameters("shift_size", "rate_corridor_ratio")
        width = trace.step(
            msg("Width of the morning's corridor"),
            (morning.rise[line] + morning.fall[line]) / morning.column("rate_corridor_ratio"),
            symbol="width",
            formula="(H + L) / x_IR",
            shown=Shown.PERCENT,
        )
        for side, risk, label, symbol in (
            (Side.LOW, wider.fall, msg("Risk of a fall"), "L"),
            (Side.HIGH, wider.rise, msg("Risk of a rise"), "H"),
        ):
            risk[closing] += steps_of(own, side, trace) * size * width
            formula = f"{symbol} + n · Shift · width"
            trace.step(
                label, risk[line], symbol=symbol, formula=formula, article="RM 32", shown=Shown.PERCENT
            )
        subject = tenor_subject(morning.securities.index[0], KEY_TENORS[line])
        found = all_bounds(wider, replace(trace, subject=subject) if trace else SILENT)
        _take(rows, found[found["kind"].isin([REPO, "interest_1"]) & (found["days"] == days)], Side)
    return wider


def _take(rows: pd.DataFrame, found: pd.DataFrame, sides: Iterable[Side]) -> None:
    """Give `rows` those sides of the rows `found`, wherever that widens them."""
    found = found.set_index(_KEY).reindex(rows.index)
    for side in sides:
        wider = np.fmax if side is Side.HIGH else np.fmin
        rows[side.value] = wider(rows[side.value], found[side.value])
