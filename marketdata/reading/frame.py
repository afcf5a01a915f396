"""The rows under a header as one typed, long frame."""

import re
from dataclasses import replace
from datetime import UTC, date, datetime, time
from typing import Any

import numpy as np
import pandas as pd

from core.clock import ALMATY
from core.i18n import msg
from core.numbers import to_decimal
from marketdata.reading import dates, numbers
from marketdata.reading.body import Body, read_body
from marketdata.reading.cells import Cells, objects
from marketdata.reading.convert import Converter
from marketdata.reading.fields import Field
from marketdata.reading.headers import DAY, Header
from marketdata.reading.layout import NUMERIC, TEMPORAL, Column, Layout, Type, Wide
from marketdata.reading.options import ReadOptions
from marketdata.reading.problems import Findings, Problem, listed, shown
from marketdata.reading.values import typed_series
from marketdata.reading.vocabulary import fold, synonyms
from marketdata.reading.zones import Named, named_zone

_QUANT = Column("quant", Type.INTEGER, positive=True, required=False)
_ANY_DAY = date(2000, 1, 1)
_ABOUT_TIMES = re.compile("time|zone|врем|пояс|уақыт", re.IGNORECASE)
_STAMP = re.compile(r"(?<![-+0-9])[0-9]{1,2}:[0-9]{2}")  # as in "Time of export: 10:00 UTC"


def read_frame(header: Header, layout: Layout, options: ReadOptions, findings: Findings) -> pd.DataFrame:
    """The sound rows, with every column of `layout`. What is wrong with the others goes to `findings`."""
    body = read_body(header, layout, options, findings)
    converter = Converter(list(body.fields.values()), body.rows, body.habits, options, findings)
    if not header.tickers:
        return _frame(header, body, layout, converter)
    parts = [
        replace(header, positions=positions, constants=header.constants | {layout.subject: ticker})
        for ticker, positions in header.tickers.items()
    ]
    return pd.concat([_frame(part, body, layout, converter) for part in parts]).sort_index(kind="stable")


def _frame(header: Header, body: Body, layout: Layout, converter: Converter) -> pd.DataFrame:
    findings = converter.findings
    fields = {name: body.fields[at] for name, at in header.positions.items()}
    for name, text in header.constants.items():
        fields[name] = _constant(layout[name] if name in layout.names else DAY, text, converter)
    _give_zones(fields, header, findings)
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


def _give_zones(fields: dict[str, Field], header: Header, findings: Findings) -> None:
    """Times are in the zone that their header names or, failing that, the header of their dates."""
    of_dates = named_zone(fields["date"].header) if "date" in fields else None
    for name, field in fields.items():
        if field.column.type not in TEMPORAL:
            continue
        timed = field.column.type is Type.DATETIME
        named = named_zone(field.header) or (of_dates if timed else None)
        if named and named.zone:
            fields[name] = replace(field, zone=named.zone)
        if not timed:
            continue
        if named and named.zone:
            findings.note(
                msg(
                    "Times in “%(column)s” are read in the zone %(zone)s.",
                    column=field.header,
                    zone=named.written,
                )
            )
        elif (doubt := named or _zone_elsewhere(header)) and _has_bare_times(field):
            message = msg(
                "The file names the time zone “%(zone)s”, which does not settle these times. Put their zone "
                "into this column's header, as in “Time (UTC+3)” or “Time (Europe/London)”.",
                zone=doubt.written,
            )
            findings.add(Problem(None, field.header, "", message))


def _zone_elsewhere(header: Header) -> Named | None:
    """A zone other than Almaty's, in a column of zones or in a title that speaks of times."""
    head = header.sheet.head
    titles = (" ".join(map(shown, cells)) for cells in head[: header.row])
    texts = [title for title in titles if _ABOUT_TIMES.search(title) and not _STAMP.search(title)]
    for at, title in enumerate(header.titles):
        if fold(title) in synonyms("time_zone"):
            texts += [shown(cells[at]) for cells in head[header.row + 1 :] if at < len(cells)]
    named = filter(None, map(named_zone, texts))
    now = datetime.now(ALMATY)
    return next(
        (each for each in named if now.astimezone(each.zone or UTC).utcoffset() != now.utcoffset()), None
    )


def _has_bare_times(field: Field) -> bool:
    moments = (dates.time_of_day(cell) or dates.split(cell)[1] for cell in field.cells.values)
    return any(moment is not None and moment.tzinfo is None for moment in moments)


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
