"""From a file's raw columns to typed, checked ones."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, time
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.i18n import Message, msg
from core.numbers import Bools, Days, Ints
from marketdata.reading import dates, numbers, values
from marketdata.reading.cells import BadCell
from marketdata.reading.fields import Field
from marketdata.reading.layout import NUMERIC, TEMPORAL, Type
from marketdata.reading.options import ReadOptions
from marketdata.reading.problems import Findings, Problem, listed, shown
from marketdata.reading.swapped import look_swapped
from marketdata.reading.vocabulary import fold_letters

_NAMING = frozenset({"instrument", "currency", "issuer", "series", "venue"})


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
        proven = [field for field in fields if len(field.orders) == 1 and not field.is_dotted]
        self.orders = {order for field in proven for order in field.orders}
        self.sound: Bools = np.ones(len(rows), dtype=bool)
        """The rows in which no cell has failed so far."""

    def convert(self, field: Field, *, demand: bool = True) -> pd.Series:
        """The typed column, indexed by row number. With `demand`, an empty required cell is a problem."""
        column, codes = field.column, field.cells.codes
        typed: Any = (
            field.evident[0].copy() if column.type is Type.NUMBER else np.full(len(field.empty), None)
        )
        typed[field.empty] = column.default
        read, faults = self._reader(field), {}
        for index, parts in field.parts.items():
            try:
                typed[index] = read(field.cells.values[index], parts)
            except BadCell as fault:
                faults[index] = (fault.message, fault.option)
        self._report_faults(field, faults)
        if column.type in NUMERIC:
            for outside, message in values.out_of_bounds(column, typed.astype(float)):
                self.reject(field, outside[codes], message)
                typed[outside] = None
        if demand and column.required and column.default is None and not column.skip_empty:
            self.reject(field, field.empty[codes], msg("A value is required."))
        if column.type is Type.CODE and column.name in _NAMING:
            self._unify(field, typed)
        series = values.typed_series(typed, column.type).take(codes)
        self._remark(field, series)
        return series.set_axis(pd.Index(self.rows, name="row"))

    def reject(self, field: Field, wrong: Bools, message: Message) -> None:
        """Record `message` for each of the `wrong` rows."""
        self.findings.add_all(np.flatnonzero(wrong), lambda at: self._problem(field, at, message))
        self.sound &= ~wrong

    def _problem(self, field: Field, at: int, message: Message, option: str = "") -> Problem:
        return Problem(int(self.rows[at]), field.header, shown(field.cells.at(at)), message, option)

    def _report_faults(self, field: Field, faults: Mapping[int, tuple[Message, str]]) -> None:
        """Every wrong cell is listed, but an ambiguity once: one option settles the whole column."""
        if not faults:
            return
        codes = field.cells.codes
        wrong = np.isin(codes, [index for index, (_, option) in faults.items() if not option])
        doubtful = np.isin(codes, [index for index, (_, option) in faults.items() if option])
        for positions in (np.flatnonzero(doubtful)[:1], np.flatnonzero(wrong)):
            self.findings.add_all(positions, lambda at: self._problem(field, at, *faults[codes[at]]))
        self.sound &= ~wrong & ~doubtful

    def _reader(self, field: Field) -> Callable[[Any, Any], Any]:
        """What makes a value of a raw cell and its `Field.parts`."""
        kind = field.column.type
        if kind in NUMERIC:
            wary = field.wary or kind is Type.INTEGER
            reader = numbers.NumberReader(field.habits, self.habits, field.mark, field.scale, wary=wary)
            return lambda cell, parts: values.as_number(reader.read(cell, parts), kind)
        if kind in TEMPORAL:
            orders = field.orders
            if self.options.date_order:
                orders = {self.options.date_order}
            elif len(orders & self.orders) == 1:
                orders = orders & self.orders
            return partial(self._temporal, field, orders)
        read_word = values.word_reader(field.column)
        if not field.column.mostly_numbers:
            return lambda cell, parts: read_word(cell)
        read_number = numbers.NumberReader(field.habits, self.habits, field.mark).read
        return lambda cell, parts: (
            f"{read_number(cell, written):f}" if (written := numbers.split_marked(cell)) else read_word(cell)
        )

    def _temporal(
        self, field: Field, orders: set[str], cell: Any, parts: tuple[dates.Readings, time | None]
    ) -> date:
        readings, moment = parts
        if not readings and field.column.type is Type.DATE and dates.is_month(cell):
            raise BadCell(msg("This is a month, and it needs its day. Write it as 2024-03-01 or 01.03.2024."))
        if orders == {"mdy"} and not self.options.date_order and cell in field.strangers:
            raise BadCell(
                msg(
                    "This date may be %(first)s or %(second)s: the column's other dates have the month "
                    "first, but are written another way. Write all of them in one way.",
                    first=readings["dmy"],
                    second=readings["mdy"],
                )
            )
        if field.zone and moment is not None and moment.tzinfo is None:
            moment = moment.replace(tzinfo=field.zone)
        return (values.as_day if field.column.type is Type.DATE else values.as_moment)(
            readings, moment, orders
        )

    def _remark(self, field: Field, series: pd.Series) -> None:
        """What only the column as a whole shows."""
        if field.is_half_converted:
            message = msg(
                "Some dates are date cells and the rest are text, so a spreadsheet has probably swapped "
                "day and month in the cells. Import the original file instead."
            )
            self.findings.add(Problem(None, field.header, "", message))
        elif field.column.type in TEMPORAL and not self.options.date_order and look_swapped(_days(series)):
            message = msg(
                "The dates up to the 12th of each month fit the others only with day and month exchanged, so "
                "a spreadsheet has probably swapped them. Import the original file instead. If the dates are "
                "right, state their order with --date-order."
            )
            self.findings.add(Problem(None, field.header, "", message, "date_order"))
        if field.column.type is Type.DATE and any(map(dates.is_serial, field.cells.values)):
            message = msg(
                "Numbers in “%(column)s” are read as a spreadsheet's day numbers.", column=field.header
            )
            self.findings.note(message)

    def _unify(self, field: Field, codes: NDArray[Any]) -> None:
        """Give `hsbk`, and `НSBK` with its Cyrillic letter, the spelling that most rows have."""
        usual: dict[str, str] = {}
        changed = []
        for index in np.argsort(
            -np.bincount(field.cells.codes, minlength=len(codes)), kind="stable"
        ).tolist():
            if (code := codes[index]) and usual.setdefault(
                key := fold_letters(code).rstrip(".,"), code
            ) != code:
                codes[index] = usual[key]
                changed.append(f"{code} → {codes[index]}")
        if changed:
            self.findings.note(
                msg("Codes read as their usual spelling in the file: %(codes)s.", codes=listed(changed))
            )


def _days(series: pd.Series) -> Days:
    return series.dt.tz_localize(None).to_numpy().astype("datetime64[D]")
