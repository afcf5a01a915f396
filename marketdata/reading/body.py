"""The rows of data under a header, as raw columns.

Columns whose first rows are numbers are parsed by the source in bulk. That is only a short cut: if
anything further down gives reason to doubt them, they are read again as text.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.i18n import msg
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
from marketdata.reading.shapes import Notation
from marketdata.reading.vocabulary import DASHES

_LARGE = frozenset({"quantity", "turnover", "amount"})  # seldom small numbers with three decimals


@dataclass(frozen=True)
class Body:
    """`cells` and `fields` are by the column's position. `rows` are the rows' numbers in the file."""

    cells: dict[int, Cells]
    fields: dict[int, Field]
    rows: Ints
    habits: numbers.Habits


def read_body(header: Header, layout: Layout, options: ReadOptions, findings: Findings) -> Body:
    """The columns that `header` uses, without the rows that are not data."""
    declared = {at: layout[name] if name in layout.names else DAY for at, name in header.columns.items()}
    if layout.wide:
        declared |= dict.fromkeys(header.labels, layout[layout.wide.value])
    top = header.sheet.head[header.row + 1 :]
    sample = {at: [row[at] for row in top if at < len(row)] for at in range(len(header.titles))}
    habits, chosen = _habits(sample, declared), numbers.MARKS.get(options.decimal, "")

    unsettled = not chosen and habits == numbers.Habits()
    wary = _wary_columns(sample, declared, header, findings) if unsettled else set()

    def read(bulk: Notation, findings: Findings) -> Body:
        cells, rows = _data_cells(header, layout, bulk, findings)
        fields = {
            at: Field(
                column, header.titles[at], cells[at], header.scales.get(column.name, 0), chosen, at in wary
            )
            for at, column in declared.items()
        }
        return Body(cells, fields, rows, habits)

    mark = chosen or ("," if "," in habits.marks else ".")
    if chosen or not (wary or habits.contradict(mark)):
        trial = Findings(findings.headers)
        body = read(Notation(_bulk_columns(sample, declared, header, layout), mark, habits, chosen), trial)
        if chosen or _bulk_holds(body, mark):
            findings.absorb(trial)
            return body
    return read(Notation(), findings)


def _data_cells(
    header: Header, layout: Layout, bulk: Notation, findings: Findings
) -> tuple[dict[int, Cells], Ints]:
    columns = header.sheet.body(header.row + 1, bulk)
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


def _bulk_columns(
    sample: Mapping[int, Sequence[Any]], declared: Mapping[int, Column], header: Header, layout: Layout
) -> frozenset[int]:
    label = layout.wide.label if layout.wide else ""  # there `3M` is a tenor
    wanted = {
        at
        for at, column in declared.items()
        if column.type is Type.NUMBER and column.name != label and not header.scales.get(column.name)
    }
    spare = {at for at, title in enumerate(header.titles) if title} - header.used
    return frozenset(
        at for at in wanted | spare if all(cell in DASHES or numbers.split(cell) for cell in sample[at])
    )


def _wary_columns(
    sample: Mapping[int, Sequence[Any]], declared: Mapping[int, Column], header: Header, findings: Findings
) -> set[int]:
    """Semicolons suggest decimal commas, so there `1.250` beside `980` may well be a thousand and more."""
    if not isinstance(header.sheet, Delimited) or header.sheet.delimiter != ";":
        return set()
    wary = set()
    for at, column in declared.items():
        written = [each for each in map(numbers.split, sample[at]) if each and column.type in NUMERIC]
        if not any(each.doubt and each.mark == "." for each in written):
            continue
        if all(each.mark for each in written) and column.name not in _LARGE and column.usual < 1000:
            findings.note(
                msg("In “%(column)s”, a point is read as the decimal mark.", column=header.titles[at])
            )
        else:
            wary.add(at)
    return wary


def _bulk_holds(body: Body, mark: str) -> bool:
    """Whether reading the bulk columns as text could change nothing, in them or in the others."""
    if not any(cells.are_floats for cells in body.cells.values()):
        return True
    numeric = [field for field in body.fields.values() if field.column.type in NUMERIC]
    if any(field.habits.contradict(mark) for field in numeric):
        return False
    doubtful = {part.mark for field in numeric for part in field.parts.values() if part and part.doubt}
    return all(len(body.habits.roles(each)) == 1 for each in doubtful)
