"""What every market's shifts have in common: a corridor, a side, and a number of steps."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core.explain import Trace
from core.i18n import Labelled, msg
from valuation.formulas.rounding import round_prices

PRICE, REPO, SWAP = "price", "repo", "swap"
CORRIDORS = (PRICE, REPO, SWAP)
MARKET_RANGES = ("range_1", "range_2")

Frames = dict[str, pd.DataFrame]
"""Rows of the daily tables, by table. Moves change their values, and never their number or order."""


class Side(Labelled):
    LOW = "low", msg("Lower bound")
    HIGH = "high", msg("Upper bound")

    @property
    def sign(self) -> int:
        """The direction in which this side widens."""
        return 1 if self is Side.HIGH else -1


class Corridor(NamedTuple):
    """The key of a row of the daily `bounds` table."""

    instrument: str
    kind: str
    currency: str
    days: int = 0
    opens_in: int = 0


class Move(NamedTuple):
    """A shift is one step. A bound that is set by hand takes as many, whole or not, as reach it."""

    corridor: Corridor
    side: Side
    steps: float = 1.0


def shifted_sides(moves: Sequence[Move], trace: Trace) -> Iterator[Side]:
    """The sides that have moved, each under its own heading."""
    for side in Side:
        if any(move.side is side for move in moves):
            upper = side is Side.HIGH
            trace.heading(msg("Shift of the upper bound") if upper else msg("Shift of the lower bound"))
            yield side


def steps_of(moves: Iterable[Move], side: Side, trace: Trace) -> float:
    """How far the moves have taken one side."""
    label = msg("Steps of the upper bound") if side is Side.HIGH else msg("Steps of the lower bound")
    return trace.step(label, sum(move.steps for move in moves if move.side is side), symbol="n")


def widen(rows: pd.DataFrame, chosen: pd.Series, side: Side, distance: ArrayLike) -> None:
    """Move one side of the chosen rows outwards from its published value, but never below 0."""
    published = round_prices(rows[side.value], rows["places"])
    moved = round_prices(np.maximum(published + side.sign * np.asarray(distance), 0), rows["places"])
    rows[side.value] = np.where(chosen, moved, rows[side.value])


def furthest(side: Side, *bounds: Decimal) -> Decimal:
    """The bound that makes the widest corridor."""
    return max(bounds) if side is Side.HIGH else min(bounds)
