"""The rows under a header as one typed, long frame."""

import re
from dataclasses import replace
from datetime import date, datetime, time
from typing import Any

import numpy as np
import pandas as pd

from core.i18n import msg
from core.numbers import Ints, to_decimal
from marketdata.reading import dates, numbers
from marketdata.reading.cells import Cells, objects
from marketdata.reading.delimited import Delimited
from marketdata.reading.headers import DAY, Header
from marketdata.reading.layout import NUMERIC, Column, Layout, Type
from marketdata.reading.options import ReadOptions
from marketdata.reading.problems import Findings, Problem, listed, shown
from marketdata.reading.rows import check_width, data_rows
from marketdata.reading.values import Converter, Field, typed_series
from marketdata.reading.vocabulary import DASHES

_UNITS = Column("units", Type.INTEGER, positive=True, required=False)


def read_frame(header: Header, layout: Layout, options: ReadOptions, findings: Findings) -> pd.DataFrame:
    """The sound rows, with every column of `layout`. What is wrong with the others goes to `findings`."""
    habits, plain = _sample_numbers(header, layout, options)
    body, rows = _body(header, layout, plain, findings)
    fields = {
        name: Field(
            layout[name] if name in layout.names else DAY,
            header.titles[at],
            body[at],
            header.scales.get(name, 0),
        )
        for name, at in header.positions.items()
    }
    for name, text in header.constants.items():
        column = layout[name] if name in layout.names else DAY
        fields[name] = _constant(column, text, len(rows), options, findings)
    wide = {
        at: Field(layout[layout.wide.value], header.titles[at], body[at])
        for at in header.labels
        if layout.wide
    }
    converter = Converter([*fields.values(), *wide.values()], rows, habits, options, findings)
    _join_dates_and_times(fields, layout, converter)

    index = pd.Index(rows, name="row")
    typed = {
        column.name: converter.convert(fields[column.name])
        if column.name in fields
        else typed_series([column.default], column.type).take(np.zeros(len(rows), dtype=int)).set_axis(index)
        for column in layout.columns
    }
    frame = pd.DataFrame(typed, copy=False)
    if layout.wide and wide:
        values = {at: _wide_values(field, header, at, body, converter) for at, field in wide.items()}
        return _stack(frame, values, header, layout, converter)
    frame = frame if converter.sound.all() else frame[converter.sound]
    for column in layout.columns:
        if column.skip_empty and column.name in fields and (gaps := frame[column.name].isna()).any():
            _note_gaps(fields[column.name].header, frame.index[gaps].tolist(), findings)
            frame = frame[~gaps]
    return frame


def _body(
    header: Header, layout: Layout, plain: dict[int, str], findings: Findings
) -> tuple[list[Cells], Ints]:
    body = header.sheet.body(header.row + 1, plain)
    rows = np.arange(len(body[0].codes), dtype=np.int64) + header.row + 2
    keep = data_rows(body, rows, header, layout, findings)
    if isinstance(header.sheet, Delimited):
        width = max(at for at, title in enumerate(header.titles) if title or at in header.used) + 1
        keep = check_width(body, rows, keep, width, findings)
    return [cells.take(keep) if at in header.used else cells for at, cells in enumerate(body)], rows[keep]


def _sample_numbers(
    header: Header, layout: Layout, options: ReadOptions
) -> tuple[numbers.Habits, dict[int, str]]:
    """What the first rows show of the decimal mark, and the columns that are plain numbers with that mark."""
    sample = header.sheet.head[header.row + 1 :]
    columns = {at: [row[at] for row in sample if at < len(row)] for at in range(len(header.titles))}
    declared = {at: layout[name] for name, at in header.positions.items() if name in layout.names}
    telling = [at for at in columns if at not in declared or declared[at].type in NUMERIC]
    habits = numbers.Habits.of(
        numbers.split(cell) for at in telling if at in header.used for cell in columns[at]
    )
    if habits == numbers.Habits():  # then a column that is not read, such as "Change %", may tell
        habits = numbers.Habits.of(numbers.split(cell) for at in telling for cell in columns[at])
    marks = {numbers.MARKS[options.decimal]} if options.decimal else set(habits.marks or ".")
    if len(marks) != 1 or marks & habits.groups:
        return habits, {}
    mark = marks.pop()
    is_plain = re.compile(rf"-?[0-9]+({re.escape(mark)}[0-9]+)?").fullmatch
    return habits, {
        at: mark
        for at, column in declared.items()
        if column.type is Type.NUMBER
        and not header.scales.get(column.name)
        and all(isinstance(cell, str) and (cell in DASHES or is_plain(cell)) for cell in columns[at])
    }


def _constant(column: Column, text: str, length: int, options: ReadOptions, findings: Findings) -> Field:
    """A column that holds `text` in every row. A wrong `text` is one problem, not one for each row."""
    lone, trial = Field(column, column.name, Cells.of([text])), Findings()
    Converter([lone], np.zeros(1, dtype=np.int64), numbers.Habits(), options, trial).convert(lone)
    if trial.problems:
        message = msg(
            "The value given, “%(value)s”, is wrong. %(problem)s",
            value=text,
            problem=trial.problems[0].message,
        )
        findings.add(Problem(None, column.name, text, message, "defaults"))
        findings.raise_problems()
    return replace(lone, cells=Cells(np.zeros(length, dtype=np.int32), lone.cells.values))


def _join_dates_and_times(fields: dict[str, Field], layout: Layout, converter: Converter) -> None:
    """Where a file gives the date in one column and bare times in another, put them together."""
    for name, field in fields.items():
        if field.column.type is not Type.DATETIME or "date" not in fields:
            continue
        times = objects(map(dates.time_of_day, field.cells.values))
        if all(moment is None for moment in times):
            continue
        # A date column of the layout reports its own faults when its turn comes.
        own = "date" in layout.names
        quiet = Converter([], converter.rows, converter.habits, converter.options, Findings())
        quiet.orders = converter.orders
        days = (
            (quiet if own else converter).convert(fields["date"]).to_numpy().astype("datetime64[D]").tolist()
        )
        codes = field.cells.codes
        joined = map(_joined, days, times[codes], field.cells.values[codes])
        fields[name] = replace(field, cells=Cells.of(objects(joined)))


def _joined(day: date | None, moment: time | None, written: Any) -> Any:
    if moment is None:
        return written
    return datetime.combine(day or date(2000, 1, 1), moment)  # a row without a day is already refused


def _wide_values(field: Field, header: Header, at: int, body: list[Cells], converter: Converter) -> pd.Series:
    """One column of a wide file, divided by its `_quant` column if it has one."""
    values = converter.convert(field, demand=False)
    if at not in header.divisors:
        return values
    quant = Field(_UNITS, header.titles[header.divisors[at]], body[header.divisors[at]])
    units = converter.convert(quant)
    quoted = values.notna().to_numpy()
    converter.reject(quant, quoted & quant.empty[quant.cells.codes], msg("A value is required."))
    exact = field.column.type is Type.DECIMAL
    for position in np.flatnonzero(quoted & (units.fillna(1) != 1).to_numpy(dtype=bool)).tolist():
        each = to_decimal(values.iloc[position]) / int(units.iloc[position])
        values.iloc[position] = each if exact else float(each)
    return values


def _stack(
    frame: pd.DataFrame, values: dict[int, pd.Series], header: Header, layout: Layout, converter: Converter
) -> pd.DataFrame:
    assert layout.wide
    filled = np.column_stack([series.notna().to_numpy() for series in values.values()])
    if (gaps := converter.sound & ~filled.any(axis=1)).any():
        names = listed([header.titles[at] for at in values], 3)
        _note_gaps(names, frame.index[gaps].tolist(), converter.findings)
    down, across = np.nonzero(filled & converter.sound[:, None])
    long = frame.iloc[down].copy()
    labels = typed_series([header.labels[at] for at in values], layout[layout.wide.label].type)
    long[layout.wide.label] = labels.take(across).set_axis(long.index)
    long[layout.wide.value] = pd.concat(values.values()).take(across * len(frame) + down).set_axis(long.index)
    return long


def _note_gaps(header: str, rows: list[int], findings: Findings) -> None:
    findings.note(
        msg(
            "Rows left out because “%(column)s” is empty: %(count)s (%(rows)s).",
            column=shown(header),
            count=len(rows),
            rows=listed(rows, 5),
        )
    )
