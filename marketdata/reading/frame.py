"""The rows under a header as one typed, long frame."""

from dataclasses import replace
from datetime import date, datetime, time
from typing import Any

import numpy as np
import pandas as pd

from core.i18n import msg
from core.numbers import to_decimal
from marketdata.reading import dates, numbers
from marketdata.reading.body import Body, read_body
from marketdata.reading.cells import Cells, objects
from marketdata.reading.convert import Converter
from marketdata.reading.fields import Field
from marketdata.reading.headers import DAY, Header
from marketdata.reading.layout import NUMERIC, Column, Layout, Type, Wide
from marketdata.reading.options import ReadOptions
from marketdata.reading.problems import Findings, Problem, listed
from marketdata.reading.values import typed_series

_QUANT = Column("quant", Type.INTEGER, positive=True, required=False)
_ANY_DAY = date(2000, 1, 1)


def read_frame(header: Header, layout: Layout, options: ReadOptions, findings: Findings) -> pd.DataFrame:
    """The sound rows, with every column of `layout`. What is wrong with the others goes to `findings`."""
    body = read_body(header, layout, options, findings)
    converter = Converter(list(body.fields.values()), body.rows, body.habits, options, findings)
    fields = {name: body.fields[at] for name, at in header.positions.items()}
    for name, text in header.constants.items():
        fields[name] = _constant(layout[name] if name in layout.names else DAY, text, converter)
    _join_dates_and_times(fields, layout, converter)
    if layout.wide and layout.wide.label in fields:
        fields[layout.wide.label] = _spelled_out(fields[layout.wide.label], layout.wide)

    index, typed = pd.Index(body.rows, name="row"), {}
    for column in layout.columns:
        if (at := header.positions.get(column.name)) in header.divisors:
            typed[column.name] = _per_unit(converter.convert(body.fields[at]), at, header, body, converter)
        elif column.name in fields:
            typed[column.name] = converter.convert(fields[column.name])
        else:
            lone = typed_series([column.default], column.type)
            typed[column.name] = lone.take(np.zeros(len(index), dtype=int)).set_axis(index)
    frame = pd.DataFrame(typed, copy=False)
    if layout.wide and header.labels:
        return _stack(frame, header, body, layout, layout.wide, converter)
    frame = frame if converter.sound.all() else frame[converter.sound]
    for column in layout.columns:
        if column.skip_empty and column.name in fields and (gaps := frame[column.name].isna()).any():
            _note_gaps(fields[column.name].header, frame.index[gaps], findings)
            frame = frame[~gaps]
    return frame


def _constant(column: Column, text: str, converter: Converter) -> Field:
    """A column that holds `text` in every row. A wrong `text` is one problem, not one for each row."""
    options, trial = converter.options, Findings()
    lone = Field(column, column.name, Cells.of([text]), mark=numbers.MARKS.get(options.decimal, ""))
    Converter([lone], np.zeros(1, dtype=np.int64), numbers.Habits(), options, trial).convert(lone)
    for problem in trial.problems:
        message = msg(
            "The value given, “%(value)s”, is wrong. %(problem)s", value=text, problem=problem.message
        )
        converter.findings.add(Problem(None, column.name, text, message, "defaults"))
        converter.findings.raise_problems()
    return replace(lone, cells=Cells(np.zeros(len(converter.rows), dtype=np.int32), lone.cells.values))


def _spelled_out(field: Field, wide: Wide) -> Field:
    """A long file may write its tenors as a wide file's headers do: `3M` is then not three million."""
    if field.column.type not in NUMERIC or field.cells.are_floats:
        return field

    def number(cell: Any) -> Any:
        if not isinstance(cell, str) or not any(map(str.isalpha, cell)):
            return cell
        label = wide.heading(cell)
        return cell if label is None else float(label)

    return replace(field, cells=Cells(field.cells.codes, objects(map(number, field.cells.values))))


def _join_dates_and_times(fields: dict[str, Field], layout: Layout, converter: Converter) -> None:
    """Where a file gives the date in one column and bare times in others, put them together."""
    days = None
    for name, field in fields.items():
        if field.column.type is not Type.DATETIME or "date" not in fields:
            continue
        times = objects(map(dates.time_of_day, field.cells.values))
        if all(moment is None for moment in times):
            continue
        if days is None:
            # A date column that the layout declares reports its faults when its own turn comes.
            quiet = Converter([], converter.rows, converter.habits, converter.options, Findings())
            quiet.orders = converter.orders
            typed = (quiet if "date" in layout.names else converter).convert(fields["date"])
            days = typed.to_numpy().astype("datetime64[D]").tolist()
        joined = map(_joined, days, times[field.cells.codes], field.cells.values[field.cells.codes])
        fields[name] = replace(field, cells=Cells.of(objects(joined)))


def _joined(day: date | None, moment: time | None, written: Any) -> Any:
    return written if moment is None else datetime.combine(day or _ANY_DAY, moment)  # no day: refused already


def _per_unit(values: pd.Series, at: int, header: Header, body: Body, converter: Converter) -> pd.Series:
    """`values` divided by their `_quant` column, if any: a rate may be quoted per 10, 100 or 1000 units."""
    if at not in header.divisors:
        return values
    quant = Field(_QUANT, header.titles[header.divisors[at]], body.cells[header.divisors[at]])
    units, quoted = converter.convert(quant), values.notna().to_numpy()
    converter.reject(quant, quoted & quant.empty[quant.cells.codes], msg("A value is required."))
    divided, divisors = values.to_numpy(copy=True), units.fillna(1).to_numpy(dtype=np.int64)
    for position in np.flatnonzero(quoted & (divisors != 1)).tolist():
        divided[position] = to_decimal(divided[position]) / int(divisors[position])
    return pd.Series(divided, index=values.index, dtype=values.dtype)


def _stack(
    frame: pd.DataFrame, header: Header, body: Body, layout: Layout, wide: Wide, converter: Converter
) -> pd.DataFrame:
    """One row for each filled cell of a wide file."""
    values = [
        _per_unit(converter.convert(body.fields[at], demand=False), at, header, body, converter)
        for at in header.labels
    ]
    filled = np.column_stack([series.notna().to_numpy() for series in values])
    if (gaps := converter.sound & ~filled.any(axis=1)).any():
        _note_gaps(
            listed([header.titles[at] for at in header.labels], 3), frame.index[gaps], converter.findings
        )
    down, across = np.nonzero(filled & converter.sound[:, None])
    long = frame.iloc[down].copy()
    labels = typed_series(list(header.labels.values()), layout[wide.label].type)
    long[wide.label] = labels.take(across).set_axis(long.index)
    long[wide.value] = pd.concat(values).take(across * len(frame) + down).set_axis(long.index)
    return long


def _note_gaps(header: str, rows: pd.Index, findings: Findings) -> None:
    findings.note(
        msg(
            "Rows left out because “%(column)s” is empty: %(count)s (%(rows)s).",
            column=header,
            count=len(rows),
            rows=listed(rows[:6].tolist(), 5),
        )
    )
