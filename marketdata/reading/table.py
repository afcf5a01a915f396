"""`read_table`: from a file's bytes to typed rows."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from core.i18n import Message, msg
from marketdata.reading import limits
from marketdata.reading.bounded import within
from marketdata.reading.cells import Sheet
from marketdata.reading.duplicates import without_duplicates
from marketdata.reading.fractions import note_fractions
from marketdata.reading.frame import read_frame
from marketdata.reading.headers import Header, find_header, require_columns
from marketdata.reading.layout import Layout, Type
from marketdata.reading.options import ReadOptions
from marketdata.reading.problems import Findings, listed, unreadable
from marketdata.reading.source import is_workbook, opener


@dataclass(frozen=True)
class Table:
    """A file that was read without a problem."""

    layout: Layout
    frame: pd.DataFrame
    """Every column of the layout, in the file's order of rows. The index is the row's number in the file."""
    notes: list[Message]
    headers: list[str]
    """All of the file's headers."""
    mapping: dict[str, str]
    """Our column's name → the header that it was read from."""
    present: frozenset[str]
    """The columns that the file or the options supplied. The others are empty or hold their default."""
    unpicked: pd.DataFrame
    """The rows of other instruments than the one that the options pick."""

    def __len__(self) -> int:
        return len(self.frame)

    def records(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each row's number and its plain Python values, with None for an empty cell."""
        columns = {name: self._plain(name) for name in self.frame.columns}
        for position, row in enumerate(self.frame.index.tolist()):
            yield row, {name: values[position] for name, values in columns.items()}

    def findings(self) -> Findings:
        """A collector for the caller's own checks, which reports columns by the file's headers."""
        return Findings(dict(self.mapping))

    def _plain(self, name: str) -> list[Any]:
        series = self.frame[name]
        values = [None if gap else value for value, gap in zip(series.tolist(), series.isna(), strict=True)]
        if series.dtype.kind != "M":
            return values
        timed = name in self.layout.names and self.layout[name].type is Type.DATETIME
        return [value and (value.to_pydatetime() if timed else value.date()) for value in values]


def read_table(data: bytes, layout: Layout, options: ReadOptions | None = None) -> Table:
    """Read a CSV, TSV, XLSX, XLS or rates XML file, or raise `UnreadableFile` with all of its problems."""
    options = options or ReadOptions()
    if unknown := sorted({*options.mapping, *options.defaults} - {*layout.names, "date"}):
        message = msg(
            "This kind of file has no column “%(name)s”. Its columns are: %(columns)s.",
            name=unknown[0],
            columns=", ".join(layout.names),
        )
        raise unreadable(message, "mapping")
    allowance = limits.allowance(len(data), workbook=is_workbook(data))
    parsed = within(allowance, partial(_parse, opener(data, options), layout, options))
    frame, findings = parsed.frame, parsed.findings
    for column in layout.columns:
        if column.percent:
            note_fractions(frame, column, layout.subject, findings)
    if layout.finish and not frame.empty:
        frame = layout.finish(frame, findings)
    findings.raise_problems(parsed.headers)
    if frame.empty:
        raise unreadable(msg("The file has a header but no rows of data."))
    mapping = {name: title for name, title in findings.headers.items() if name in parsed.present}
    return Table(layout, frame, findings.notes, parsed.headers, mapping, parsed.present, parsed.unpicked)


class _Parsed(NamedTuple):
    frame: pd.DataFrame
    unpicked: pd.DataFrame
    findings: Findings
    headers: list[str]
    present: frozenset[str]


def _parse(open_sheets: Callable[[Findings], list[Sheet]], layout: Layout, options: ReadOptions) -> _Parsed:
    """All that depends on the file's bytes. The layout's own checks, which may use the database, follow."""
    findings = Findings()
    header = _best_header(open_sheets(findings), layout, options)
    require_columns(header)
    findings.headers = {name: header.titles[at] for name, at in header.positions.items()}
    if not header.tickers and any(map(any, header.sheet.head[: header.row])):
        findings.note(
            msg("The header is in row %(row)s. The rows above it are left out.", row=header.row + 1)
        )
    used = header.used
    if unused := list(
        dict.fromkeys(title for at, title in enumerate(header.titles) if title and at not in used)
    ):
        findings.note(msg("Columns not used: %(headers)s.", headers=listed(unused, 20)))

    frame = read_frame(header, layout, options, findings)
    unpicked = frame.iloc[:0].copy()
    if options.instrument and layout.subject in layout.names:
        frame, unpicked = _pick(frame, header, layout, options.instrument, findings)
    if options.duplicates or not layout.repeats:
        frame = without_duplicates(frame, layout.key, options.duplicates, findings)
    wide = (layout.wide.label, layout.wide.value) if layout.wide and header.labels else ()
    named = (layout.subject,) if header.tickers else ()
    present = frozenset({*header.positions, *header.constants, *wide, *named} & set(layout.names))
    return _Parsed(frame, unpicked, findings, header.named, present)


def _best_header(sheets: Sequence[Sheet], layout: Layout, options: ReadOptions) -> Header:
    headers = [find_header(sheet, layout, options) for sheet in sheets]
    best = max(headers, key=lambda header: header.merit, default=None)
    if best is None or not best.named:
        raise unreadable(msg("The file is empty."))
    fitting = [
        header
        for header in headers
        if header.sheet.name and header.merit[0] and any(map(any, header.sheet.head[header.row + 1 :]))
    ]
    if len(fitting) > 1:
        names = listed([header.sheet.name for header in fitting])
        message = msg("Several sheets hold such a table: %(sheets)s. Choose one: --sheet NAME.", sheets=names)
        raise unreadable(message, "sheet")
    return fitting[0] if fitting else best


def _pick(
    frame: pd.DataFrame, header: Header, layout: Layout, code: str, findings: Findings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of one instrument, and the rest. A lone series named only by its header is renamed."""
    subject = layout.subject
    if subject in header.constants or frame.empty:
        return frame, frame.iloc[:0]
    codes = frame[subject].dropna().unique().tolist()
    if found := [each for each in codes if each == code] or [
        each for each in codes if str(each).casefold() == code.casefold()
    ]:
        picked = frame[subject] == found[0]
        return frame[picked], frame[~picked]
    if not codes or (len(header.labels or header.tickers) == 1 and subject not in header.positions):
        if codes:
            findings.note(msg("The series “%(header)s” is read as %(code)s.", header=codes[0], code=code))
        return frame.assign(**{subject: pd.Series(code, index=frame.index, dtype=object)}), frame.iloc[:0]
    findings.raise_problems(header.named)
    message = msg(
        "The file has no rows for %(code)s. It has: %(codes)s.", code=code, codes=listed(sorted(codes))
    )
    raise unreadable(message, "instrument")
