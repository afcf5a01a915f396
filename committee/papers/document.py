"""A paper as plain text in the reader's language. The page and the DOCX file are both drawn from it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from core.display import show

_LINE_BREAKS = re.compile("\r\n|[\r\v\f\x85\u2028\u2029]")
_UNPRINTABLE = re.compile("[\0-\x08\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
"""What XML cannot hold, and the marks that turn the following text around."""


def printable(value: Any) -> str:
    """`value` as text. A character that cannot be shown leaves a visible mark."""
    return _UNPRINTABLE.sub("\ufffd", _LINE_BREAKS.sub("\n", show(value)))


@dataclass(frozen=True)
class Heading:
    """A table's column. `width` is its share beside the others'."""

    label: str
    width: int = 2
    numeric: bool = False


@dataclass(frozen=True)
class Part:
    """A heading and what stands under it, in this order."""

    heading: str
    paragraphs: list[str]
    facts: list[tuple[str, str]]
    columns: Sequence[Heading]
    rows: list[list[tuple[Heading, str]]]
    signatures: Sequence[tuple[str, str]] = ()
    """Each signer's office and name."""
    new_page: bool = False

    @property
    def widths(self) -> list[float]:
        """The columns' fractions of the page."""
        return [column.width / sum(each.width for each in self.columns) for column in self.columns]


def part(
    heading: str,
    *paragraphs: Any,
    facts: Iterable[tuple[Any, Any]] = (),
    columns: Sequence[Heading] = (),
    rows: Iterable[Sequence[Any]] = (),
) -> Part:
    """A part from values of any type. Paragraphs and facts that are None or empty are left out.

    Facts are pairs and not a mapping, because two labels may share a translation.
    """
    return Part(
        heading,
        [printable(each) for each in paragraphs if each],
        [(printable(name), printable(value)) for name, value in facts if value not in (None, "")],
        columns,
        [list(zip(columns, map(printable, row), strict=True)) for row in rows],
    )


@dataclass(frozen=True)
class Document:
    """`name` names the file. `footer` tells on every printed page which paper it belongs to."""

    name: str
    title: str
    subtitle: str
    footer: str
    parts: Sequence[Part]
