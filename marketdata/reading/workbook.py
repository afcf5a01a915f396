"""XLSX and XLS."""

import io

from python_calamine import CalamineError, CalamineWorkbook

from core.i18n import msg
from marketdata.reading.cells import Sheet
from marketdata.reading.grid import Grid
from marketdata.reading.problems import unreadable

ZIP = b"PK\x03\x04"
OLE = b"\xd0\xcf\x11\xe0"


def workbook_sheets(data: bytes, chosen: str) -> list[Sheet]:
    """The chosen sheet, or all of them."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [name for name in book.sheet_names if chosen in ("", name)]
        return [Grid(name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in names]
    except CalamineError as error:
        raise unreadable(msg("The workbook is damaged or has a password. Save it again as XLSX.")) from error
