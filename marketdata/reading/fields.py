"""A file's column beside its declaration, and what its cells show of how they are written."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, tzinfo
from functools import cached_property
from typing import Any

import numpy as np

from core.numbers import Bools, Floats
from marketdata.reading import dates, numbers
from marketdata.reading.cells import Cells
from marketdata.reading.layout import NUMERIC, TEMPORAL, Column, Type
from marketdata.reading.vocabulary import DASHES, NOTHING


@dataclass
class Field:
    """Its arrays and indices run over the column's distinct values, not over its rows."""

    column: Column
    header: str
    cells: Cells
    scale: int = 0
    """The power of ten that the header announces: 6 for "млн"."""
    mark: str = ""
    """The decimal mark that the user chose."""
    wary: bool = False
    """Whether a point may group thousands here, though no number shows that it does."""
    zone: tzinfo | None = None
    """The time zone that the header names."""

    @cached_property
    def empty(self) -> Bools:
        """The values that stand for nothing."""
        if self.cells.are_floats:
            return np.isnan(self.cells.values)
        nothing = NOTHING if self.column.type in NUMERIC | TEMPORAL else DASHES
        return np.array([isinstance(v, str) and v.lower() in nothing for v in self.cells.values], dtype=bool)

    @cached_property
    def evident(self) -> tuple[Floats, numbers.Habits]:
        """The floats that need no interpreting, with NaN for the rest, and the marks that they use."""
        if self.cells.are_floats:
            return self.cells.values, numbers.Habits()
        if self.column.type is Type.NUMBER and not self.scale:
            return numbers.evident(self.cells.values, self.mark)
        return np.full(len(self.cells.values), np.nan), numbers.Habits()

    @cached_property
    def parts(self) -> dict[int, Any]:
        """The other values by index. A number or a date is split, but not yet interpreted."""
        kind = self.column.type
        split: Callable[[Any], Any] = (
            numbers.split if kind in NUMERIC else dates.split if kind in TEMPORAL else str
        )
        pending = np.flatnonzero(~self.empty & np.isnan(self.evident[0]))
        return dict(zip(pending.tolist(), map(split, self.cells.values[pending]), strict=True))

    @cached_property
    def habits(self) -> numbers.Habits:
        """What the column shows of its decimal mark."""
        if self.column.mostly_numbers:
            return numbers.Habits.of(map(numbers.split_marked, self.cells.values))
        return self.evident[1] | numbers.Habits.of(self.parts.values() if self.column.type in NUMERIC else ())

    @cached_property
    def unordered(self) -> dict[str, dates.Readings]:
        """The dates whose meaning depends on an order of day and month, by their spelling."""
        if self.column.type not in TEMPORAL:
            return {}
        found = ((self.cells.values[index], readings) for index, (readings, _) in self.parts.items())
        return {str(value): readings for value, readings in found if readings and "" not in readings}

    @cached_property
    def is_dotted(self) -> bool:
        """Whether the column is written as 01.03.2024, which by custom has the day first."""
        return bool(self.unordered) and all(map(dates.is_dotted, self.unordered))

    @cached_property
    def orders(self) -> set[str]:
        """The orders of day and month that the column allows."""
        if self.is_dotted:
            return {"dmy"}
        # A two-digit year comes first only with dashes or in bare digits.
        year_first = not any("." in text[:3] or "/" in text[:3] for text in self.unordered)
        return dates.possible_orders(
            {order: day for order, day in readings.items() if year_first or order != "ymd"}
            for readings in self.unordered.values()
        )

    @cached_property
    def strangers(self) -> set[str]:
        """The dates that could have the day first, among month-first ones that are written another way."""
        marks = {text: dates.separator(text) for text in self.unordered}
        if len(set(marks.values())) < 2:
            return set()
        proven = {marks[text] for text, readings in self.unordered.items() if "dmy" not in readings} - {"."}
        return {
            text
            for text, readings in self.unordered.items()
            if marks[text] not in proven and len({readings.get("dmy"), readings.get("mdy")} - {None}) > 1
        }

    @cached_property
    def is_half_converted(self) -> bool:
        """Whether a spreadsheet set to the other order has made date cells of just the dates that it could.

        It then swaps day and month in those, and leaves the dates with a day above 12 as text.
        """
        if len(self.unordered) < 2 or self.is_dotted:
            return False
        converted = [value for value in self.cells.values if isinstance(value, date)]
        left = [
            day
            for readings in self.unordered.values()
            for order, day in readings.items()
            if order in self.orders
        ]
        return (
            len(converted) > 1
            and all(day.day <= 12 for day in converted)
            and all(day.day > 12 for day in left)
        )
