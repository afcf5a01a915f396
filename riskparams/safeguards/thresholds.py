"""How far a figure may move before a person must look at it. The Committee can change each threshold."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from core.numbers import Bools, Floats
from riskparams.register.snapshot import Snapshot

NOISE = 1e-9


@dataclass(frozen=True)
class MoveLimit:
    """The thresholds of a move of a price, as fractions."""

    floor: float
    multiple: float
    cap: float

    @classmethod
    def of(cls, values: Snapshot) -> "MoveLimit":
        return cls(*map(values.number, ("move_floor", "move_multiple", "move_cap")))

    def at(self, margin_rate: ArrayLike = np.nan) -> Floats:
        """min(max(floor, multiple × the last margin rate), cap). With no rate, it is the floor."""
        return np.minimum(np.fmax(self.floor, self.multiple * np.asarray(margin_rate, float)), self.cap)


def moved(before: Any, after: Any, limit: ArrayLike) -> Bools:
    """Whether a price changed by more than that share of itself. False where either is unknown."""
    return np.asarray(np.abs(after - before) > (np.asarray(limit) + NOISE) * np.abs(before))
