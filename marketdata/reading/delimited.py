"""CSV and TSV. The first rows are split by `csv`, to find the header, and the rest by pandas."""

import csv
import io
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from core.i18n import msg
from marketdata.reading import limits
from marketdata.reading.cells import HEAD_ROWS, Cells, Sheet, clean
from marketdata.reading.problems import Problem, UnreadableFile
from marketdata.reading.vocabulary import DASHES

_DELIMITERS = ",;\t|"
_HEAD_BYTES = 4 * limits.MEGABYTE
_DECLARED = re.compile(rb'"?sep=([,;\t|])"?[ \t,;]*\n', re.IGNORECASE)
_LONE_RETURN = re.compile(rb"\r(?!\n)")


def delimited_sheets(text: bytes) -> list[Sheet]:
    """The text split by each delimiter that it may use. The one that yields the header is the right one."""
    if _LONE_RETURN.search(text):
        text = text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    lines = text.count(b"\n") + (not text.endswith(b"\n"))
    limits.check_grid(lines - 1, 1)
    start = text[:_HEAD_BYTES]
    if declared := _DECLARED.match(start[:100].replace(b"\r", b"")):
        return [Delimited(text, declared[1].decode(), lines)]
    found = [delimiter for delimiter in _DELIMITERS if delimiter.encode() in start]
    return [Delimited(text, delimiter, lines) for delimiter in found or ","]


class Delimited:
    """UTF-8 text and one delimiter."""

    name = ""

    def __init__(self, text: bytes, delimiter: str, lines: int) -> None:
        self.text, self.delimiter, self.lines = text, delimiter, lines
        self.head: Sequence[Sequence[Any]] = []
        self.ends = [0]  # the lines that the first n rows take: a quoted cell may hold line breaks
        head, records = [], self._records(text[:_HEAD_BYTES], strict=False)
        try:
            for cells in islice(records, HEAD_ROWS):
                limits.check_grid(1, len(cells))
                head.append([clean(cell) for cell in cells])
                self.ends.append(records.line_num)
        except csv.Error:
            pass  # a cell without end: `body` reports it if this delimiter is the right one
        self.head = head

    def body(self, start: int, plain: Mapping[int, str]) -> list[Cells]:
        """Every column from row `start` down."""
        stream = io.BytesIO(self.text)
        offset = sum(map(len, islice(stream, self.ends[start])))
        width = max(map(len, self.head[start - 1 :]))
        try:
            frame = self._parse(offset, width, plain)
        except pd.errors.ParserError:
            width = max(width, self._widest())
            frame = self._parse(offset, width, plain)
        if len(frame) < self.lines - self.ends[start]:
            self._widest()  # some cell spans lines: make sure that no stray quote has swallowed rows
        failed = {at for at in plain if frame[at].dtype.kind not in "if" or np.isinf(frame[at]).any()}
        if failed:
            del frame
            return self.body(start, {at: mark for at, mark in plain.items() if at not in failed})
        every = np.arange(len(frame), dtype=np.int32)
        return [
            Cells(every, frame[at].to_numpy(dtype=float)) if at in plain else Cells.of(frame[at])
            for at in range(width)
        ]

    def _parse(self, offset: int, width: int, plain: Mapping[int, str]) -> pd.DataFrame:
        limits.check_grid(self.lines - 1, width)
        # A first row of full width keeps pandas from refusing a body whose rows are all shorter.
        stream = io.BytesIO(self.delimiter.encode() * (width - 1) + b"\n" + memoryview(self.text)[offset:])
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            frame: pd.DataFrame = pd.read_csv(
                stream,
                sep=self.delimiter,
                header=None,
                names=range(width),
                dtype={at: object for at in range(width) if at not in plain},
                decimal=next(iter(plain.values()), "."),
                float_precision="round_trip",
                keep_default_na=False,
                na_values={at: list(DASHES) for at in plain},
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        return frame.iloc[1:]

    def _records(self, text: bytes, *, strict: bool) -> Any:
        lines: Iterator[str] = (line.decode(errors="ignore") for line in io.BytesIO(text))
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict)

    def _widest(self) -> int:
        """The most cells in a row, found the slow way, which also names a row with an unclosed quote."""
        widest = row = 0
        try:
            for cells in self._records(self.text, strict=True):
                widest, row = max(widest, len(cells)), row + 1
        except csv.Error:
            message = msg("A quotation mark is not closed, or stands in the middle of a cell.")
            raise UnreadableFile([Problem(row + 1, "", "", message)]) from None
        return widest
