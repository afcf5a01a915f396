"""The rows of data under a header, as raw columns.

Columns whose first rows are plain numbers are parsed by the source in bulk. That is only a short cut: if
anything further down gives reason to doubt them, they are read again as text.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.numbers import Ints
from marketdata.reading import numbers
from marketdata.reading.cells import Cells
from marketdata.reading.delimited import Delimited
from marketdata.reading.fields import Field
from marketdata.reading.headers import DAY, Header
from marketdata.reading.layout import NUMERIC, Column, Layout, Type
from marketdata.reading.options import ReadOptions
from marketdata.reading.problems import Findings
from marketdata.reading.rows import data_rows
from marketdata.reading.vocabulary import DASHES


@dataclass(frozen=True)
class Body:
    """`cells` and `fields` are by the column's position. `rows` are the rows' numbers in the file."""

    cells: dict[int, Cells]
    fields: dict[int, Field]
    rows: Ints
    habits: numbers.Habits


def read_body(header: Header, layout: Layout, options: ReadOptions, findings: Findings) -> Body:
    """The columns that `header` uses, without the rows that are not data."""
    declared = {at: layout[name] if name in layout.names else DAY for name, at in header.positions.items()}
    if layout.wide:
        declared |= dict.fromkeys(header.labels, layout[layout.wide.value])
    top = header.sheet.head[header.row + 1 :]
    sample = {at: [row[at] for row in top if at < len(row)] for at in range(len(header.titles))}
    habits, chosen = _habits(sample, declared), numbers.MARKS.get(options.decimal, "")

    def read(plain: Mapping[int, str], findings: Findings) -> Body:
        cells, rows = _data_cells(header, layout, plain, findings)
        fields = {
            at: Field(column, header.titles[at], cells[at], header.scales.get(column.name, 0), chosen)
            for at, column in declared.items()
        }
        return Body(cells, fields, rows, habits)

    mark = chosen or ("," if "," in habits.marks else ".")
    if chosen or not habits.contradict(mark):
        trial = replace(findings, problems=list(findings.problems), notes=list(findings.notes))
        body = read(_plain_columns(sample, declared, header, mark), trial)
        shown = [field.habits for field in body.fields.values()]
        in_bulk = any(cells.are_floats for cells in body.cells.values())
        if (
            chosen
            or not in_bulk
            or not (any(each.contradict(mark) for each in shown) or _in_doubt(body, mark))
        ):
            vars(findings).update(vars(trial))
            return body
    return read({}, findings)


def _data_cells(
    header: Header, layout: Layout, plain: Mapping[int, str], findings: Findings
) -> tuple[dict[int, Cells], Ints]:
    columns = header.sheet.body(header.row + 1, plain)
    rows = np.arange(len(columns[0].codes), dtype=np.int64) + header.row + 2
    keep = data_rows(columns, rows, header, layout, findings)
    if isinstance(header.sheet, Delimited):
        keep = header.sheet.check_rows(columns, rows, keep, header.titles, findings)
    return {at: columns[at].take(keep) for at in header.used}, rows[keep]


def _habits(sample: Mapping[int, Sequence[Any]], declared: Mapping[int, Column]) -> numbers.Habits:
    """What the first rows show of the decimal mark. Failing that, a column such as "Change %" may tell."""
    read = [cells for at, cells in sample.items() if at in declared and declared[at].type in NUMERIC]
    spare = [
        cells
        for at, cells in sample.items()
        if at not in declared and all(cell in DASHES or numbers.split(cell) for cell in cells)
    ]
    shown = (
        numbers.Habits.of(numbers.split(cell) for cells in each for cell in cells) for each in (read, spare)
    )
    return next((habits for habits in shown if habits != numbers.Habits()), numbers.Habits())


def _plain_columns(
    sample: Mapping[int, Sequence[Any]], declared: Mapping[int, Column], header: Header, mark: str
) -> dict[int, str]:
    is_plain = re.compile(rf"-?[0-9]+({re.escape(mark)}[0-9]+)?").fullmatch
    wanted = {
        at
        for at, column in declared.items()
        if column.type is Type.NUMBER and not header.scales.get(column.name)
    }
    spare = {at for at, title in enumerate(header.titles) if title and at not in header.used}
    return {
        at: mark
        for at in wanted | spare
        if all(isinstance(cell, str) and (cell in DASHES or is_plain(cell)) for cell in sample[at])
    }


def _in_doubt(body: Body, mark: str) -> bool:
    """Whether a number such as 1,234 is unsettled, which the marks in the bulk columns might settle."""
    written = (
        part
        for field in body.fields.values()
        if field.column.type in NUMERIC
        for part in field.parts.values()
    )
    return mark not in body.habits.marks and any(part and part.doubt and part.mark == "," for part in written)
