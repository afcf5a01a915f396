"""A file's cells before they have types. Each distinct value of a column is held, and parsed, once."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from core.i18n import Message
from core.numbers import Bools

if TYPE_CHECKING:
    from marketdata.reading.shapes import Notation

HEAD_ROWS = 200
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\u00ad\x1a]")


_KEPT_AS_TEXT = re.compile(r"'[-=+@0-9]")


class BadCell(Exception):
    """A cell cannot be read. With an `option`, it is ambiguous and that option settles it."""

    def __init__(self, message: Message, option: str = "") -> None:
        self.message = message
        self.option = option


@dataclass(frozen=True)
class Cells:
    """A column: row `i` holds `values[codes[i]]`. The values are objects, or floats with NaN for nothing."""

    codes: NDArray[np.integer]
    values: NDArray[Any]

    @classmethod
    def of(cls, column: Sequence[Any] | NDArray[Any]) -> "Cells":
        """The cells that hold these raw values."""
        codes, distinct = pd.factorize(np.asarray(column, dtype=object))
        values = objects([*map(clean, distinct.tolist()), ""])
        return cls(np.where(codes < 0, len(distinct), codes.astype(np.int32)), values)

    @property
    def are_floats(self) -> bool:
        """Whether the source has already parsed the whole column."""
        return bool(self.values.dtype != object)

    def at(self, position: int) -> Any:
        """One row's value."""
        value = self.values[self.codes[position]]
        return "" if self.are_floats and np.isnan(value) else value

    def filled(self) -> Bools:
        """The rows that hold anything."""
        filled: Bools = ~np.isnan(self.values) if self.are_floats else self.values != ""
        return filled[self.codes]

    def where(self, test: Callable[[str], object]) -> Bools:
        """The rows whose text passes `test`."""
        if self.are_floats:
            return np.zeros(len(self.codes), dtype=bool)
        passed = [isinstance(value, str) and bool(test(value)) for value in self.values]
        return np.array(passed, dtype=bool)[self.codes] if any(passed) else np.zeros(len(self.codes), bool)

    def take(self, rows: Bools) -> "Cells":
        """Those rows only, without the values that no longer occur."""
        if rows.all():
            return self
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.values)) > 0
        return Cells((np.cumsum(used, dtype=np.int32) - 1)[codes], self.values[used])


class Sheet(Protocol):
    """One grid of a file: a workbook's sheet, or a text file split by one delimiter."""

    name: str
    head: Sequence[Sequence[Any]]
    """The first `HEAD_ROWS` rows, cleaned."""

    def body(self, start: int, bulk: "Notation") -> list[Cells]:
        """Every column from row `start` (from 0) down. Those that `bulk` names may come as floats."""


def clean(value: Any) -> Any:
    """Text without padding, invisible characters, or the wrapping that keeps it text in a spreadsheet."""
    if not isinstance(value, str):
        return value
    if not (value.isascii() and value.isprintable()):
        value = unicodedata.normalize("NFC", _INVISIBLE.sub("", value)).replace("\xa0", " ")
        value = value.replace("\r\n", "\n")
    value = value.strip()
    if value.startswith('="') and value.endswith('"'):
        return value[2:-1].strip()
    return value[1:] if value.startswith("'") and _KEPT_AS_TEXT.match(value) else value


def objects(values: Iterable[Any]) -> NDArray[Any]:
    """A flat array of Python objects."""
    return np.fromiter(values, dtype=object)
