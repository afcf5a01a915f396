"""From a column's raw cells to typed, checked values."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core.clock import ALMATY
from core.i18n import Message, msg
from core.numbers import Bools, Floats, Ints
from marketdata.reading import dates, numbers
from marketdata.reading.cells import BadCell, Cells, objects
from marketdata.reading.layout import NUMERIC, TEMPORAL, Column, Type
from marketdata.reading.options import ReadOptions
from marketdata.reading.problems import MOST_PROBLEMS, Findings, Problem, shown
from marketdata.reading.vocabulary import DASHES, NO, NOTHING, YES, fold

LARGEST = 1e18
_DTYPES = {Type.NUMBER: "float64", Type.INTEGER: "Int64", Type.YES_NO: "boolean", Type.DATE: "datetime64[s]"}


@dataclass
class Field:
    """One of the file's columns, paired with what it should hold."""

    column: Column
    header: str
    cells: Cells
    scale: int = 0
    """The power of ten that the header announces: 6 for "млн"."""

    @cached_property
    def empty(self) -> Bools:
        """Which distinct values stand for nothing."""
        if self.cells.are_floats:
            return np.isnan(self.cells.values)
        nothing = NOTHING if self.column.type in NUMERIC | TEMPORAL else DASHES
        return np.array([isinstance(v, str) and v.lower() in nothing for v in self.cells.values], dtype=bool)

    @cached_property
    def parts(self) -> list[Any]:
        """Each distinct number or date, split but not yet interpreted."""
        if self.cells.are_floats or self.column.type not in NUMERIC | TEMPORAL:
            return []
        return list(map(numbers.split if self.column.type in NUMERIC else dates.split, self.cells.values))

    @cached_property
    def habits(self) -> numbers.Habits:
        """What the column shows of its decimal mark."""
        return numbers.Habits.of(self.parts if self.column.type in NUMERIC else ())

    @cached_property
    def orders(self) -> set[str]:
        """The orders of day and month that the column allows."""
        if self.column.type not in TEMPORAL:
            return set()
        written = [
            (value, readings)
            for value, (readings, _) in zip(self.cells.values, self.parts, strict=True)
            if readings and "" not in readings
        ]
        # Only dashes and bare digits are ever written year first with two digits.
        year_first = all(value[2] not in "./" for value, _ in written)
        orders = dates.possible_orders(
            {order: day for order, day in readings.items() if year_first or order != "ymd"}
            for _, readings in written
        )
        return {"dmy"} if written and all(dates.is_dotted(value) for value, _ in written) else orders


class Converter:
    """Types the columns of one file, which lend each other their decimal mark and their order of dates."""

    def __init__(
        self,
        fields: Sequence[Field],
        rows: Ints,
        habits: numbers.Habits,
        options: ReadOptions,
        findings: Findings,
    ) -> None:
        self.rows, self.options, self.findings = rows, options, findings
        self.habits = habits
        for field in fields:
            self.habits |= field.habits
        self.orders = {order for field in fields if len(field.orders) == 1 for order in field.orders}
        self.sound: Bools = np.ones(len(rows), dtype=bool)
        """The rows in which no cell has failed so far."""

    def convert(self, field: Field, *, demand: bool = True) -> pd.Series:
        """The typed column, indexed by row number. With `demand`, an empty required cell is a problem."""
        column, cells = field.column, field.cells
        faults: dict[int, BadCell] = {}
        if cells.are_floats:
            values: Any = (
                cells.values
                if column.default is None
                else np.where(field.empty, column.default, cells.values)
            )
        else:
            values = objects([column.default] * len(cells.values))
            read = self._reader(field)
            for index in np.flatnonzero(~field.empty).tolist():
                try:
                    values[index] = read(index)
                except BadCell as fault:
                    values[index], faults[index] = None, fault
        self._report_faults(field, faults)
        if column.type in NUMERIC:
            for outside, message in _bounds(column, values.astype(float)):
                self.reject(field, outside[cells.codes], message)
                values = np.where(outside, np.nan if cells.are_floats else None, values)
        if demand and column.required and column.default is None and not column.skip_empty:
            self.reject(field, field.empty[cells.codes], msg("A value is required."))
        typed = typed_series(values, column.type).take(cells.codes)
        return typed.set_axis(pd.Index(self.rows, name="row"))

    def reject(self, field: Field, wrong: Bools, message: Message) -> None:
        """Record `message` for each of the `wrong` rows."""
        self._report(field, wrong, lambda position: message)

    def _report(self, field: Field, wrong: Bools, message: Callable[[int], Message]) -> None:
        positions = np.flatnonzero(wrong)
        for position in positions[:MOST_PROBLEMS]:
            value = shown(field.cells.at(position))
            self.findings.add(Problem(int(self.rows[position]), field.header, value, message(position)))
        self.findings.count += max(len(positions) - MOST_PROBLEMS, 0)
        self.sound &= ~wrong

    def _report_faults(self, field: Field, faults: Mapping[int, BadCell]) -> None:
        """Every wrong cell is listed, but an ambiguity once: one option settles the whole column."""
        codes = field.cells.codes
        if wrong := [index for index, fault in faults.items() if not fault.option]:
            self._report(field, np.isin(codes, wrong), lambda position: faults[codes[position]].message)
        if doubtful := [index for index, fault in faults.items() if fault.option]:
            rows = np.isin(codes, doubtful)
            first = int(rows.argmax())
            fault, value = faults[codes[first]], shown(field.cells.at(first))
            self.findings.add(
                Problem(int(self.rows[first]), field.header, value, fault.message, fault.option)
            )
            self.sound &= ~rows

    def _reader(self, field: Field) -> Callable[[int], Any]:
        column, values = field.column, field.cells.values
        if column.type in NUMERIC:
            reader = numbers.NumberReader(field.habits, self.habits, self.options.decimal, field.scale)
            return lambda index: _number(reader.read(values[index], field.parts[index]), column.type)
        if column.type in TEMPORAL:
            orders = field.orders
            if self.options.date_order:
                orders = {self.options.date_order}
            elif len(orders & self.orders) == 1:
                orders = orders & self.orders
            read = _day if column.type is Type.DATE else _moment
            return lambda index: read(*field.parts[index], orders)
        if column.type is Type.YES_NO:
            return lambda index: _yes_no(values[index])
        if column.type is Type.CHOICE:
            spellings = _spellings(column.choices)
            return lambda index: _choice(values[index], spellings, column)
        return lambda index: _text(values[index], column)


def typed_series(values: Any, kind: Type) -> pd.Series:
    """Python values, with None for nothing, in the dtype of their column."""
    if kind is Type.DATETIME:
        moments = pd.to_datetime(pd.Series(values, dtype=object), utc=True)
        return moments.dt.as_unit("us").dt.tz_convert(ALMATY)
    return pd.Series(values, dtype=_DTYPES.get(kind, "object"))


def _bounds(column: Column, values: Floats) -> list[tuple[Bools, Message]]:
    huge = np.abs(values) >= LARGEST
    found = [(huge, msg("This number is too large."))]
    if column.positive:
        found.append((~huge & (values <= 0), msg("The value must be above zero.")))
    if column.minimum is not None:
        message = msg("The value must be at least %(limit)s.", limit=shown(column.minimum))
        found.append((~huge & (values < float(column.minimum)), message))
    if column.maximum is not None:
        message = msg("The value must be at most %(limit)s.", limit=shown(column.maximum))
        found.append((~huge & (values > float(column.maximum)), message))
    return [(outside, message) for outside, message in found if outside.any()]


def _number(value: Decimal, kind: Type) -> Decimal | float | int:
    if not value.is_finite() or abs(value) >= LARGEST:
        raise BadCell(msg("This number is too large."))
    if kind is Type.INTEGER:
        if value != int(value):
            raise BadCell(msg("This is not a whole number."))
        return int(value)
    return value if kind is Type.DECIMAL else float(value)


def _day(readings: dates.Readings, moment: time | None, orders: set[str]) -> date:
    return dates.calendar_day(dates.choose(readings, orders), moment)


def _moment(readings: dates.Readings, moment: time | None, orders: set[str]) -> datetime:
    if moment is not None and not readings:
        raise BadCell(
            msg("This time has no date. Add a date column, or give one: --default date=2024-03-01."),
            "defaults",
        )
    day = dates.choose(readings, orders)
    if moment is None:
        raise BadCell(msg("This date has no time of day. Write it as 2024-03-01 11:30:00."))
    return datetime.combine(day, moment, moment.tzinfo or ALMATY).astimezone(UTC)


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else shown(value)


def _yes_no(value: Any) -> bool:
    word = fold(_as_text(value))
    if word not in YES | NO or _as_text(value).startswith("-"):
        raise BadCell(msg("Write yes or no."))
    return word in YES


def _spellings(choices: Sequence[str] | Mapping[str, Sequence[str]]) -> dict[str, str]:
    others = choices.items() if isinstance(choices, Mapping) else ()
    spellings = {fold(spelling): str(choice) for choice, words in others for spelling in words}
    return spellings | {fold(choice): str(choice) for choice in choices}


def _choice(value: Any, spellings: Mapping[str, str], column: Column) -> str:
    if (word := fold(_as_text(value))) not in spellings:
        raise BadCell(msg("The value must be one of: %(allowed)s.", allowed=", ".join(column.choices)))
    return spellings[word]


def _text(value: Any, column: Column) -> str:
    text = _as_text(value)
    if column.type is Type.CODE and not text.isprintable():
        raise BadCell(msg("A code must be one line of visible characters."))
    if column.max_length is not None and len(text) > column.max_length:
        raise BadCell(msg("The text must be at most %(limit)s characters long.", limit=column.max_length))
    return text
