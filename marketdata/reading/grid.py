"""A sheet that is wholly in memory."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from marketdata.reading.cells import HEAD_ROWS, Cells, clean, objects
from marketdata.reading.shapes import Notation


class Grid:
    """Rows of text, numbers and dates, with "" for an empty cell."""

    def __init__(self, name: str, rows: Sequence[Sequence[Any]]) -> None:
        self.name, self.rows = name, rows
        self.head: Sequence[Sequence[Any]] = [[clean(cell) for cell in row] for row in rows[:HEAD_ROWS]]

    def body(self, start: int, bulk: Notation) -> list[Cells]:
        """Every column from row `start` down."""
        columns = zip_longest(*self.rows[start - 1 :], fillvalue="")
        # True equals 1.0, so it is spelled out before equal cells are merged.
        return [
            Cells.of(objects(str(cell) if isinstance(cell, bool) else cell for cell in column[1:]))
            for column in columns
        ]
