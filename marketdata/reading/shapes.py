"""A whole column of written numbers at once.

With every digit masked, a column has only a few shapes, such as `1 111,11`. Each shape is interpreted once,
by the rules for a single cell, and its rows' digits are put together in bulk.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.numbers import Floats, Ints
from marketdata.reading import numbers
from marketdata.reading.cells import BadCell, clean
from marketdata.reading.vocabulary import DASHES

CELL_BYTES = 24
_MASK = bytes.maketrans(b"0123456789", b"1" * 10)
_MOST_SHAPES = 500
_EXACT_DIGITS = 15
_EXACT_POWER = 22

_Shape = tuple[str, numbers.Written | None, Ints, Floats]
"""An example and its parts, the rows of that shape, and their digits as whole numbers."""


@dataclass(frozen=True)
class Notation:
    """The columns to read in bulk, their decimal `mark`, and what the file and its user say of marks."""

    columns: frozenset[int] = frozenset()
    mark: str = "."
    habits: numbers.Habits = numbers.Habits()  # noqa: RUF009 - frozen
    chosen: str = ""


def floats(cells: NDArray[np.bytes_], notation: Notation) -> Floats | None:
    """The values, with NaN for nothing, or None unless that is just what reading cell by cell gives."""
    table = cells.view(np.uint8).reshape(len(cells), CELL_BYTES)
    if table[:, -1].any():  # a cell may have been cut
        return None
    found: list[_Shape] = []
    for shape, rows in _shapes(cells):
        if (text := clean(shape.decode())) in DASHES:
            continue
        places = [at for at, byte in enumerate(shape) if byte == ord("1")]
        if not 0 < len(places) <= _EXACT_DIGITS or len(found) > _MOST_SHAPES:
            return None
        digits = table.take(rows, axis=0)[:, places] - ord("0")
        whole = np.einsum("ij,j->i", digits, 10.0 ** np.arange(len(places))[::-1])
        naught = digits[:, 0] == 0  # 0,123 cannot be a thousand and more, though 1,123 can
        for example, own in ((text, ~naught), (text.replace("1", "0", 1), naught)):
            if own.any():
                found.append((example, numbers.split(example), rows[own], whole[own]))
    return _values(found, len(cells), notation)


def _values(found: list[_Shape], count: int, notation: Notation) -> Floats | None:
    habits = numbers.Habits.of(written for _, written, _, _ in found)
    if not notation.chosen and habits.contradict(notation.mark):
        return None
    reader = numbers.NumberReader(habits, notation.habits | habits, notation.chosen)
    values = np.full(count, np.nan)
    for example, written, rows, whole in found:
        if not written or len(written.whole + written.fraction) != sum(map(str.isdigit, example)):
            return None
        try:
            unit = reader.read(example, written) / (int(written.whole + written.fraction) or 1)
        except BadCell:
            return None
        power = unit.adjusted() if unit else 0
        if abs(power) > _EXACT_POWER:
            return None
        sign = -1.0 if written.sign == "-" else 1.0
        values[rows] = sign * (whole * 10.0**power if power > 0 else whole / 10.0**-power)
    return values


def _shapes(cells: NDArray[np.bytes_]) -> Iterator[tuple[bytes, Ints]]:
    """Each shape, and the rows that have it."""
    masked: NDArray[Any] = np.frombuffer(cells.tobytes().translate(_MASK), cells.dtype)
    codes = np.zeros(len(cells), dtype=np.int64)
    for word in masked.view(np.uint64).reshape(len(cells), CELL_BYTES // 8).T:
        if word.any():
            own, distinct = pd.factorize(word)
            codes = codes * len(distinct) + own
            if codes.max() >= 2**16:
                codes = pd.factorize(codes)[0]
    order = np.argsort(codes.astype(np.uint16) if codes.max(initial=0) < 2**16 else codes, kind="stable")
    counts = np.bincount(codes)
    for rows in np.split(order, np.cumsum(counts[counts > 0]))[:-1]:
        yield bytes(masked[rows[0]]), rows
