"""Telling a file's format by its content, whatever its name."""

import re
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from core.errors import InvalidInput
from core.i18n import msg
from marketdata.reading import limits
from marketdata.reading.cells import Sheet
from marketdata.reading.delimited import delimited_sheets
from marketdata.reading.encoding import to_utf8
from marketdata.reading.options import ReadOptions
from marketdata.reading.problems import Findings, UnreadableFile, unreadable
from marketdata.reading.rates_xml import rates_sheet

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # XLSX and XLS
_MARKUP = re.compile(rb"\s*<(\?xml|!doctype|!--|rss\b|rates>|html\b|table\b)", re.IGNORECASE)
_FOREIGN = {
    b"%PDF": "PDF",
    b"\x1f\x8b": "gzip",
    b"Rar!": "RAR",
    b"7z\xbc\xaf": "7z",
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"{\\rtf": "RTF",
}
_JSON = re.compile(rb'\s*(?:\[\s*)*(?:\{\s*["}]|\[\s*(?:"[^"\n]*"|[-0-9.]+)\s*,)')


def load_file(path: str | Path) -> bytes:
    """The bytes of a file named on the command line, where `-` is standard input."""
    try:
        if str(path) == "-":
            data = sys.stdin.buffer.read(limits.MOST_BYTES + 1)
        else:
            size = Path(path).stat().st_size
            limits.check_size(size)
            with Path(path).open("rb") as file:
                data = file.read(size or limits.MOST_BYTES + 1)  # a pipe reports no size
    except OSError as error:
        raise InvalidInput(
            msg("Cannot open “%(path)s”: %(cause)s.", path=path, cause=error.strerror)
        ) from error
    limits.check_size(len(data))
    return data


def opener(data: bytes, options: ReadOptions) -> Callable[[Findings], list[Sheet]]:
    """What gives the grids in which the table may be. Nothing is parsed until it is called."""
    limits.check_size(len(data))
    if not is_workbook(data):
        return partial(_text_sheets, data, options)
    from marketdata.reading.workbook import workbook_sheets  # its libraries are slow to import

    return lambda _findings: workbook_sheets(data, options.sheet)


def is_workbook(data: bytes) -> bool:
    """Whether the file begins as an XLSX or an XLS does."""
    return data.startswith(_WORKBOOKS)


def _text_sheets(data: bytes, options: ReadOptions, findings: Findings) -> list[Sheet]:
    for signature, name in _FOREIGN.items():
        if data.startswith(signature):
            raise _foreign(name)
    text = to_utf8(data, options.encoding, findings)
    if _JSON.match(text[:1000]):
        raise _foreign("JSON")
    return [rates_sheet(text)] if _MARKUP.match(text) else delimited_sheets(text)


def _foreign(name: str) -> UnreadableFile:
    return unreadable(msg("This is a %(format)s file. Save the table as CSV or XLSX.", format=name))
