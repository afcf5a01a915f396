"""Telling a table's rows from what surrounds them: empty rows, totals, footnotes and repeated headers."""

import re
from collections.abc import Sequence

import numpy as np

from core.i18n import msg
from core.numbers import Bools, Ints
from marketdata.reading.cells import Cells
from marketdata.reading.headers import Header
from marketdata.reading.layout import Layout, Type
from marketdata.reading.problems import Findings, listed, shown
from marketdata.reading.vocabulary import (
    COMMON_HEADERS,
    DASHES,
    MONEY,
    PIECES,
    PLAIN_UNITS,
    TOTAL,
    fold,
    synonyms,
)

_PHRASE = re.compile(r"[#*©]|\W*[^\W\d]{2}.*[ :]|[^\W\d] ")
_LABEL = re.compile(r"[*©]|# |[^\W\d][^\d:]*:(?!\S)")
_RULE = re.compile(r"[-=_+`]{3,}")
_UNITS = MONEY | PIECES | PLAIN_UNITS  # not "млн": to pass over that would misread the column
_MOST_SUBHEADINGS = 3
_MOST_FOOTNOTES = 20


def data_rows(body: Sequence[Cells], rows: Ints, header: Header, layout: Layout, findings: Findings) -> Bools:
    """Which rows hold data. The others are named in a note unless they are empty."""
    filled = [cells.filled() & ~cells.where(_is_filler) for cells in body]
    declared = {at: layout[name] for name, at in header.positions.items() if name in layout.names}
    required = [at for at, column in declared.items() if column.required]
    complete = np.all([np.ones(len(rows), dtype=bool), *(filled[at] for at in required)], axis=0)
    wordy = {at for at, column in declared.items() if column.type in (Type.TEXT, Type.CODE)}
    wordy |= set(range(len(body))) - header.used
    anything = np.any(filled, axis=0)

    other = _totals(body, filled, complete, wordy) | _repeated_headers(body, header)
    for at, column in declared.items():
        if column.type is Type.CODE or column.name == layout.subject:
            other |= body[at].where(_is_subtotal)
    if len(required) + len(header.labels) > 1:
        other |= _subheadings(body, anything, header, wordy)
        other |= body[0].where(lambda text: text.startswith("#")) & ~complete
        other |= _footnotes(body, anything & ~other, complete, wordy)
    other |= anything & ~np.any([filled[at] for at in header.used], axis=0)
    if other.any():
        left_out = listed(rows[other][:11].tolist())
        findings.note(msg("Rows left out as totals, notes or repeated headers: %(rows)s.", rows=left_out))
    keep: Bools = anything & ~other
    return keep


def _is_filler(text: str) -> bool:
    return text in DASHES or (text[0] in "-=_`" and bool(_RULE.fullmatch(text)))


def _is_subtotal(code: str) -> bool:
    """Whether a code is the word for a total. In Latin capitals it may be a ticker."""
    return not (code.isascii() and code.isupper()) and bool(TOTAL.fullmatch(code))


def _totals(body: Sequence[Cells], filled: Sequence[Bools], complete: Bools, wordy: set[int]) -> Bools:
    """Rows that open with a word such as "Итого". A complete row that opens with the name "Total" is data."""
    totals, opened = np.zeros_like(complete), np.zeros_like(complete)
    for at, cells in enumerate(body):
        if (closed := ~opened & filled[at]).any():
            found = np.zeros_like(complete)
            found[closed] = cells.take(closed).where(TOTAL.fullmatch)
            totals |= found & ~complete if at in wordy else found
            opened |= closed
    return totals


def _repeated_headers(body: Sequence[Cells], header: Header) -> Bools:
    repeated = np.ones(len(body[0].codes), dtype=bool)
    for at in header.positions.values() or header.used:
        if repeated.any():
            repeated &= body[at].where(header.titles[at].__eq__)
    return repeated


def _subheadings(body: Sequence[Cells], candidates: Bools, header: Header, wordy: set[int]) -> Bools:
    """The first rows, while they hold units, the header in another language, or the columns' numbers."""
    found = np.zeros_like(candidates)
    names = {at: name for name, at in header.positions.items()}
    for position in np.flatnonzero(candidates)[:_MOST_SUBHEADINGS]:
        texts = {at: shown(value) for at, column in enumerate(body) if (value := column.at(position)) != ""}
        counts = len(texts) > 2 and list(texts.values()) == [str(number + 1) for number in range(len(texts))]
        describes = (
            text in DASHES
            or (at in names and fold(text) in synonyms(names[at]))
            or (at not in wordy and (text.casefold().strip("().") in _UNITS or fold(text) in COMMON_HEADERS))
            for at, text in texts.items()
            if at in header.used
        )
        if not counts and not all(describes):
            break
        found[position] = True
    return found


def _footnotes(body: Sequence[Cells], candidates: Bools, complete: Bools, wordy: set[int]) -> Bools:
    """The last rows, as long as each is one phrase or opens with a label such as "Source:"."""
    found = np.zeros_like(candidates)
    for position in np.flatnonzero(candidates)[::-1][:_MOST_FOOTNOTES]:
        cells = {at: value for at, column in enumerate(body) if (value := column.at(position)) != ""}
        at, first = next(iter(cells.items()))
        pattern = _PHRASE if len(cells) == 1 else _LABEL
        if not isinstance(first, str) or not pattern.match(first) or (at in wordy and complete[position]):
            break
        found[position] = True
    return found
