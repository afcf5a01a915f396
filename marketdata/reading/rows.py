"""Telling a table's rows from what surrounds them: empty rows, totals, footnotes and repeated headers."""

import re
from collections.abc import Sequence

import numpy as np

from core.i18n import msg
from core.numbers import Bools, Ints
from marketdata.reading.cells import Cells
from marketdata.reading.headers import Header
from marketdata.reading.layout import Layout, Type
from marketdata.reading.problems import MOST_PROBLEMS, Findings, Problem, listed, shown
from marketdata.reading.vocabulary import DASHES, TOTAL

_PROSE = re.compile(r"[#*]|[^\W\d]{2}.*[ :]|\W*[^\W\d]+ ")
_MOST_FOOTNOTES = 20


def data_rows(body: Sequence[Cells], rows: Ints, header: Header, layout: Layout, findings: Findings) -> Bools:
    """Which rows hold data. The others are named in a note unless they are empty."""
    filled = [cells.filled() & ~cells.where(DASHES.__contains__) for cells in body]
    counts = np.sum(filled, axis=0, dtype=np.int16)
    complete = np.ones(len(rows), dtype=bool)
    required = [at for name, at in header.positions.items() if name in layout.names and layout[name].required]
    for at in required:
        complete &= filled[at]

    other = _totals(body, filled, complete, header, layout) | _repeated_headers(body, header)
    if len(required) + len(header.labels) > 1:
        other |= body[0].where(lambda text: text.startswith("#")) & ~complete
        other |= _footnotes(body, np.where(other, 0, counts))
    if other.any():
        findings.note(
            msg(
                "Rows left out as totals, notes or repeated headers: %(rows)s.",
                rows=listed(rows[other].tolist()),
            )
        )
    keep: Bools = (counts > 0) & ~other
    return keep


def check_width(body: Sequence[Cells], rows: Ints, keep: Bools, width: int, findings: Findings) -> Bools:
    """Refuse text rows longer than the header, whose cells have probably shifted. Returns the others."""
    for cells in body[width:]:
        beyond = cells.filled() & keep
        positions = np.flatnonzero(beyond)
        for position in positions[:MOST_PROBLEMS]:
            message = msg(
                "The row has more cells than the header, from “%(value)s” on. "
                "A value that contains the separator must be in quotes.",
                value=shown(cells.at(position)),
            )
            findings.add(Problem(int(rows[position]), "", "", message))
        findings.count += max(len(positions) - MOST_PROBLEMS, 0)
        keep = keep & ~beyond
    return keep


def _totals(
    body: Sequence[Cells], filled: Sequence[Bools], complete: Bools, header: Header, layout: Layout
) -> Bools:
    """Rows that open with a word such as "Итого". A whole row that opens with the name "Total" is data."""
    textual = {
        at
        for name, at in header.positions.items()
        if name in layout.names and layout[name].type in (Type.TEXT, Type.CODE)
    }
    totals, opened = np.zeros_like(complete), np.zeros_like(complete)
    for at, cells in enumerate(body):
        if at == header.positions.get(layout.subject):
            totals |= cells.where(lambda text: not text.isascii() and TOTAL.fullmatch(text))
        if opened.all():
            continue
        found = cells.where(TOTAL.fullmatch) & ~opened
        if at in textual or at not in header.used:
            found &= ~complete
        totals |= found
        opened |= filled[at]
    return totals


def _repeated_headers(body: Sequence[Cells], header: Header) -> Bools:
    repeated = np.ones(len(body[0].codes), dtype=bool)
    for at in header.positions.values() or header.used:
        if repeated.any():
            repeated &= body[at].where(header.titles[at].__eq__)
    return repeated


def _footnotes(body: Sequence[Cells], counts: Ints) -> Bools:
    """The last rows, as long as each is one phrase such as "Source: KASE"."""
    found = np.zeros(len(counts), dtype=bool)
    for position in np.flatnonzero(counts)[::-1][:_MOST_FOOTNOTES]:
        cells = [value for column in body if (value := column.at(position)) != ""]
        if len(cells) > 1 or not isinstance(cells[0], str) or not _PROSE.match(cells[0]):
            break
        found[position] = True
    return found
