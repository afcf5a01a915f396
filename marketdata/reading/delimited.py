"""CSV and TSV. The first rows are split by `csv`, to find the header, and the rest by pandas."""

import csv
import io
import re
import warnings
from array import array
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.i18n import Message, msg
from core.numbers import Bools, Ints
from marketdata.reading import limits, shapes
from marketdata.reading.cells import HEAD_ROWS, Cells, Sheet, clean
from marketdata.reading.problems import Findings, Problem, UnreadableFile, listed, shown
from marketdata.reading.shapes import Notation
from marketdata.reading.vocabulary import DASHES

_DELIMITERS = ",;\t|"
_BLOCK = 4 * limits.MEGABYTE
_BYTES = f"S{shapes.CELL_BYTES}"
_DECLARED = re.compile(rb'"?sep=([,;\t|])"?[ \t,;]*\r?\n', re.IGNORECASE)
_LONE_RETURN = re.compile(rb"\r(?!\n)")


def delimited_sheets(text: bytes) -> list[Sheet]:
    """The text split by each delimiter that it may use. The one that yields the header is the right one."""
    if b"\r" in text and _LONE_RETURN.search(text):
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    limits.check_grid(text.count(b"\n") - 1, 1)
    ends = _line_ends(text)
    if (too_long := np.diff(ends) > limits.MOST_LINE_BYTES).any():
        message = msg("The row is longer than the limit of %(limit)s bytes.", limit=limits.MOST_LINE_BYTES)
        raise _fault(int(too_long.argmax()) + 1, message)
    if declared := _DECLARED.match(text):
        return [Delimited(text, declared[1].decode(), ends)]
    found = [delimiter for delimiter in _DELIMITERS if delimiter.encode() in text[:_BLOCK]]
    return [Delimited(text, delimiter, ends) for delimiter in found or ","]


class Delimited:
    """UTF-8 text and one delimiter. `ends[n]` is the offset after the first `n` lines."""

    name = ""

    def __init__(self, text: bytes, delimiter: str, ends: Ints) -> None:
        self.text, self.delimiter, self.ends = text, delimiter, ends
        self.lines_before = [0]  # for each of the first rows; a quoted cell may hold line breaks
        self.widths: Ints | None = None  # the cells in each row of the body, once it is read
        head, records = [], self._records(0, _BLOCK)
        try:
            for cells in islice(records, HEAD_ROWS):
                limits.check_grid(1, len(cells))
                head.append([clean(cell) for cell in cells])
                self.lines_before.append(records.line_num)
        except csv.Error:
            pass  # a cell without end, which `body` reports if this delimiter is the right one
        self.head: Sequence[Sequence[Any]] = head

    def body(self, start: int, bulk: Notation) -> list[Cells]:
        """Every column from row `start` down."""
        line = self.lines_before[start]
        if self.widths is None:
            simple = self._simple_widths(line)
            self.widths = self._quoted_widths(start) if simple is None else simple
        width = max(len(self.head[start - 1]), int(self.widths.max(initial=0)))
        # A full table takes a byte a cell or more, so one very long row cannot make a small file costly.
        limits.check_grid(len(self.widths), width, min(limits.MOST_CELLS, 2 * len(self.text) + _BLOCK))
        plain = self._plain_columns(line, bulk)
        shaped = set(bulk.columns) - plain
        while True:  # a column that is not plain is tried by its shapes, and then read as text
            columns: list[Any] = self._parse(int(self.ends[line]), width, plain, shaped, bulk.mark)
            for at in shaped:
                columns[at] = shapes.floats(np.ascontiguousarray(columns[at], dtype=_BYTES), bulk)
            wordy = {at for at in shaped if columns[at] is None}
            unusual = {
                at for at in plain if columns[at].dtype.kind not in "if" or np.isinf(columns[at]).any()
            }
            if not wordy and not unusual:
                break
            plain, shaped = plain - unusual, (shaped - wordy) | unusual
            del columns
        every, floats = np.arange(len(columns[0]), dtype=np.int32), plain | shaped
        return [
            Cells(every, column.astype(float, copy=False)) if at in floats else Cells.of(column)
            for at, column in enumerate(columns)
        ]

    def check_rows(
        self, body: Sequence[Cells], rows: Ints, keep: Bools, titles: Sequence[str], findings: Findings
    ) -> Bools:
        """The `keep` rows whose cells line up with the header's `titles`. The others go to `findings`."""
        assert self.widths is not None
        width = max(at for at, title in enumerate(titles) if title) + 1
        spill = [np.zeros_like(keep), *(cells.filled() for cells in body[width:])]
        shifted = keep & (self.widths > len(titles)) & np.any(spill, axis=0)
        too_many = msg(
            "The row has more cells than the header. A value that contains the separator must be in quotes."
        )

        def problem(at: int) -> Problem:
            extra = next(value for cells in body[width:] if (value := cells.at(at)) != "")
            return Problem(int(rows[at]), f"#{width + 1}", shown(extra), too_many)

        findings.add_all(np.flatnonzero(shifted), problem)
        keep = keep & ~shifted
        if not keep.any():
            return keep
        usual = int(np.bincount(self.widths[keep]).argmax())
        odd = keep & (self.widths != usual)
        if (
            odd[-1]
            and odd.sum() == 1
            and keep.sum() > 2
            and self.widths[-1] < min(usual, width)
            and not self.text.endswith(b"\n")
        ):
            message = msg("The last row is shorter than the others: the file seems to be cut off.")
            findings.add(Problem(int(rows[-1]), "", "", message))
            return keep & ~odd
        if odd.any():
            findings.note(
                msg(
                    "Rows with more or fewer cells than the others, read from the left: %(rows)s.",
                    rows=listed(rows[odd][:11].tolist()),
                )
            )
        return keep

    def _plain_columns(self, line: int, bulk: Notation) -> set[int]:
        """The bulk columns that have nothing but digits and the mark, in lines from all over the file."""
        is_plain = re.compile(rf"-?[0-9]+({re.escape(bulk.mark)}[0-9]+)?").fullmatch
        plain, last = set(bulk.columns), len(self.ends) - 1
        for number in range(line, last, (last - line) // HEAD_ROWS + 1) if plain else ():
            with suppress(csv.Error):
                cells: list[str] = next(self._records(self.ends[number], self.ends[number + 1]), [])
                plain -= {at for at, cell in enumerate(cells) if cell not in DASHES and not is_plain(cell)}
        return plain

    def _parse(
        self, offset: int, width: int, plain: set[int], shaped: set[int], mark: str
    ) -> list[NDArray[Any]]:
        # A first row of full width keeps pandas from refusing a body whose rows are all shorter.
        first = self.delimiter.join("0" * width).encode() + b"\n"
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            frame: pd.DataFrame = pd.read_csv(
                io.BytesIO(first + memoryview(self.text)[offset:]),
                sep=self.delimiter,
                header=None,
                names=list(map(str, range(width))),
                dtype={str(at): _BYTES if at in shaped else object for at in range(width) if at not in plain},
                decimal=mark if plain else ".",
                keep_default_na=False,
                na_values={str(at): list(DASHES) for at in plain},
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        return [column.to_numpy()[1:] for _, column in frame.items()]

    def _records(self, start: int, stop: int | None = None, *, strict: bool = False) -> Any:
        lines = io.TextIOWrapper(io.BytesIO(self.text[start:stop]), "utf-8", errors="ignore", newline="")
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict)

    def _simple_widths(self, line: int) -> Ints | None:
        """The cells in each row, or None unless quotation marks only enclose whole cells within a line."""
        data, widths = np.frombuffer(self.text, np.uint8), [np.zeros(0, np.int64)]
        edges = np.isin(np.arange(256), list(b'"\r\n' + self.delimiter.encode()))
        while line < len(self.ends) - 1:
            ends = self.ends[line : np.searchsorted(self.ends, self.ends[line] + _BLOCK, side="right")]
            block, bounds = data[ends[0] : ends[-1]], ends - ends[0]
            splits, marks = block == ord(self.delimiter), block == ord('"')
            if len(quotes := np.flatnonzero(marks)):
                inside = np.logical_xor.accumulate(marks)
                beside = np.concatenate([quotes[::2] - 1, quotes[1::2] + 1]).clip(0, len(block) - 1)
                if inside[bounds[1:] - 1].any() or not edges[block[beside]].all():
                    return None
                splits &= ~inside
            widths.append(np.diff(np.searchsorted(np.flatnonzero(splits), bounds)) + 1)
            line += len(ends) - 1
        return np.concatenate(widths)

    def _quoted_widths(self, start: int) -> Ints:
        """The cells in each row. Refuses a stray quotation mark, which would swallow the rows after it."""
        first = line = self.lines_before[start]
        records, widths = self._records(self.ends[line]), array("q")
        try:
            for cells in records:
                last = first + records.line_num
                if last > line + 1 or last == len(self.ends) - 1:
                    self._check_quotes(line, last, len(self.head[start - 1]))
                line = last
                widths.append(len(cells))
        except csv.Error:
            raise _fault(start + len(widths) + 1, msg("A quotation mark is not closed.")) from None
        return np.array(widths, dtype=np.int64)

    def _check_quotes(self, first: int, last: int, width: int) -> None:
        """Raise `csv.Error` if the lines of one row end inside quotes, or each looks like a row itself."""
        text = self.text[self.ends[first] : self.ends[last]]
        lines = text.splitlines()
        if len(lines) > 1 or text.count(b'"') % 2:
            try:
                list(self._records(self.ends[first], self.ends[last], strict=True))
            except csv.Error as error:
                if len(lines) > 1 or "end of data" in str(error):
                    raise
        if (
            len(lines) > 1
            and width > 2
            and {line.count(self.delimiter.encode()) for line in lines} == {width - 1}
        ):
            raise csv.Error


def _line_ends(text: bytes) -> Ints:
    data = np.frombuffer(text, np.uint8)
    blocks = [
        np.flatnonzero(data[at : at + _BLOCK] == ord("\n")) + at + 1 for at in range(0, len(data), _BLOCK)
    ]
    unended = [len(text)] if text and not text.endswith(b"\n") else []
    return np.concatenate([[0], *blocks, np.array(unended, dtype=np.int64)])


def _fault(row: int, message: Message) -> UnreadableFile:
    return UnreadableFile([Problem(row, "", "", message)])
