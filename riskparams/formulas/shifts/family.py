"""The instruments that shift together, and what a move does to their bounds.

A family is one security, a currency with the cross pairs that it leads, or the futures on one underlying.
An explanation's subject is the code of any of its instruments.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache, cached_property
from math import ceil
from typing import Any

import pandas as pd

from core.editions import RunInputs
from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import plain, round_half_up
from riskparams.catalogue import Market
from riskparams.formulas.shifts import futures, fx, stock
from riskparams.formulas.shifts.moves import Corridor, Frames, Move, Side, furthest

MOST_STEPS = 1024
HALVINGS = 48
CLOSE = 1.001
PERCENT_PLACES = 6
_SHIFTED: dict[str, Callable[..., Frames]] = {
    Market.STOCK: stock.shifted,
    Market.FX: fx.shifted,
    Market.DERIVATIVES: futures.shifted,
}
_ROW_NAMES = {
    "range_1": msg("Market-risk range, level 1"),
    "range_2": msg("Market-risk range, level 2"),
    "interest_1": msg("Interest-risk range"),
    "interest_2": msg("Interest-risk range, level 2"),
    "price": msg("Price corridor"),
    "repo": msg("Repo corridor"),
    "swap": msg("Swap corridor"),
}


class ShiftInputs(RunInputs):
    """A `Family` in the form that a run stores."""

    market: str
    morning: Mapping[str, Any] | Sequence[Mapping[str, Any]]
    """The fields of a security's `Morning`, of each currency's and pair's, or of each `Contract`."""
    sizes: Mapping[str, float]
    moves: list[list[Any]]
    """The fields of each `Move`."""


@dataclass(frozen=True)
class Family:
    """`morning` is the family's part of the daily run's results, and `sizes` its `Shift` by instrument."""

    market: str
    morning: Any
    sizes: Mapping[str, float]
    moves: tuple[Move, ...] = ()
    edition: int | None = None
    """That of a stored shift, while it is replayed. A further shift is made under the newest."""

    @classmethod
    def from_bundle(cls, bundle: ShiftInputs) -> Family:
        moves = tuple(Move(Corridor(*key), Side(side), steps) for key, side, steps in bundle["moves"])
        return cls(bundle["market"], bundle["morning"], bundle["sizes"], moves, bundle.get("edition"))

    def to_bundle(self) -> ShiftInputs:
        moves = [[list(move.corridor), move.side.value, move.steps] for move in self.moves]
        return {"market": str(self.market), "morning": self.morning, "sizes": self.sizes, "moves": moves}

    def after(self, move: Move) -> Family:
        return replace(self, moves=(*self.moves, move))

    @cached_property
    def frames(self) -> Frames:
        return _SHIFTED[self.market](self.morning, self.sizes, self.moves, SILENT)

    @cached_property
    def _rows(self) -> dict[Corridor, Mapping[Any, Any]]:
        rows = self.frames["bounds"].dropna(subset=["low", "high"]).to_dict("records")
        return {_corridor_of(row): row for row in rows}

    def has(self, corridor: Corridor) -> bool:
        return corridor in self._rows

    def bound(self, corridor: Corridor, side: Side) -> Decimal:
        """One bound as it is published."""
        return _published(self._rows[corridor], side)

    def is_held(self, move: Move) -> bool:
        """Whether a limit keeps the bound from making the whole move, or from going any further."""
        once = self.after(move)
        bounds = {each.bound(move.corridor, move.side) for each in (self, once, once.after(move))}
        return len(bounds) < 3

    def move_to(self, corridor: Corridor, side: Side, wanted: Decimal) -> Move:
        """The least move that takes a bound to `wanted`, or as near as its limits allow.

        A bound only ever widens with the steps, so bisection finds them whatever clamps lie between.
        """

        @cache
        def reached(steps: float) -> Decimal:
            return self.after(Move(corridor, side, steps)).bound(corridor, side)

        def is_enough(steps: float) -> bool:
            return furthest(side, bound := reached(steps), wanted) == bound

        if not is_enough(MOST_STEPS):
            wanted = reached(MOST_STEPS)
        if is_enough(0):
            return Move(corridor, side, 0.0)
        few, enough = 0.0, 1.0
        while not is_enough(enough):
            few, enough = enough, enough * 4
        for _ in range(HALVINGS):
            if reached(enough) == wanted and enough < few * CLOSE:
                break
            middle = (few + enough) / 2
            few, enough = (few, middle) if is_enough(middle) else (middle, enough)
        # Many numbers round to the same bound. The shortest gives the ranges their tidiest values too.
        shorter = (ceil(few * 10**places) / 10**places for places in range(8))
        close = (steps for steps in shorter if steps < enough * CLOSE and reached(steps) == wanted)
        return Move(corridor, side, next(close, enough))


def calculate(bundle: ShiftInputs, trace: Trace = SILENT) -> Frames:
    """The family's rows of the daily tables after all of its moves."""
    family = Family.from_bundle(bundle)
    frames = _SHIFTED[family.market](family.morning, family.sizes, family.moves, trace)
    if trace:
        _report(replace(family, moves=()).frames["bounds"], frames["bounds"], trace)
    return frames


def changes(before: Frames, after: Frames) -> Frames:
    """The rows of `after` that differ."""
    same = {name: (rows == before[name]) | rows.isna() for name, rows in after.items()}
    return {name: rows[~same[name].all(axis=1)] for name, rows in after.items()}


def _corridor_of(row: Mapping[Any, Any]) -> Corridor:
    return Corridor(
        row["instrument"], row["kind"], row["currency"], row.get("days", 0), row.get("opens_in", 0)
    )


def _published(row: Mapping[Any, Any], side: Side) -> Decimal:
    if row["unit"] == "rate":
        return Decimal(plain(round_half_up(row[side.value] * 100, PERCENT_PLACES)))
    return round_half_up(row[side.value], int(row["places"]))


def _report(morning: pd.DataFrame, now: pd.DataFrame, trace: Trace) -> None:
    moved = changes({"bounds": morning}, {"bounds": now})["bounds"]
    moved = moved[moved["instrument"] == trace.subject]
    pairs = zip(morning.loc[moved.index].to_dict("records"), moved.to_dict("records"), strict=True)
    texts = (msg("Kind"), msg("Side"), msg("Currency"))
    numbers = (msg("Days to opening"), msg("Days"), msg("In the morning"), msg("After the shifts"))
    lines = [
        (_ROW_NAMES[key.kind], side.label, key.currency, key.opens_in, key.days, old, new)
        for before, after in pairs
        for side in Side
        for key in [_corridor_of(after)]
        if (old := _published(before, side)) != (new := _published(after, side))
    ]
    if lines:
        trace.heading(msg("After the shifts"))
        columns = [*((each, Shown.TEXT) for each in texts), *((each, Shown.NUMBER) for each in numbers)]
        trace.listing(msg("Bounds that have moved"), columns, lines)
