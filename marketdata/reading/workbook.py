"""XLSX, read by calamine, and the older XLS, read by xlrd, which shows its cells' formats."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import xlrd
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from core.i18n import msg
from marketdata.reading import limits, xlsx
from marketdata.reading.cells import Sheet
from marketdata.reading.grid import Grid
from marketdata.reading.problems import UnreadableFile, listed, unreadable


def workbook_sheets(data: bytes, chosen: str) -> list[Sheet]:
    """The chosen sheet, or all that are not hidden."""
    try:
        return _xlsx_sheets(data, chosen) if data.startswith(b"PK") else _xls_sheets(data, chosen)
    except (UnreadableFile, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # damage surfaces as almost anything, a panic in Rust included
        raise unreadable(msg("The workbook is damaged or has a password. Save it again as XLSX.")) from error


def _wanted(visible: dict[str, bool], chosen: str) -> list[str]:
    names = list(visible)
    if not chosen:
        return [name for name in names if visible[name]] or names
    by_name = [name for name in names if name.strip().casefold() == chosen.strip().casefold()]
    by_number = [name for number, name in enumerate(names, start=1) if str(number) == chosen]
    if not by_name and not by_number:
        message = msg(
            "The workbook has no sheet “%(name)s”. It has: %(sheets)s.", name=chosen, sheets=listed(names)
        )
        raise unreadable(message, "sheet")
    return (by_name or by_number)[:1]


def _xlsx_sheets(data: bytes, chosen: str) -> list[Sheet]:
    book = CalamineWorkbook.from_filelike(xlsx.prepared(data))
    visible = {
        each.name: each.visible == SheetVisibleEnum.Visible
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    }
    sheets: list[Sheet] = []
    for name in _wanted(visible, chosen):
        sheet = book.get_sheet_by_name(name)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        _fill_merged(rows, [(top, end + 1, left) for (top, left), (end, _) in sheet.merged_cell_ranges or ()])
        sheets.append(Grid(name, rows))
    return sheets


def _xls_sheets(data: bytes, chosen: str) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    limits.check_grid(sum(sheet.nrows for sheet in book.sheets()), 1)
    formats = [book.format_map.get(style.format_key) for style in book.xf_list]
    percents = {
        index for index, each in enumerate(formats) if each and xlsx.is_percent(each.format_str or "")
    }
    sheets: list[Sheet] = []
    for name in _wanted({sheet.name: not sheet.visibility for sheet in book.sheets()}, chosen):
        sheet = book.sheet_by_name(name)
        limits.check_grid(sheet.nrows, sheet.ncols, limits.MOST_WORKBOOK_CELLS)
        rows = [[_xls_value(cell, percents, book.datemode) for cell in row] for row in sheet.get_rows()]
        _fill_merged(rows, [(top, stop, left) for top, stop, left, _ in sheet.merged_cells])
        sheets.append(Grid(name, rows))
    return sheets


def _xls_value(cell: Any, percents: set[int], datemode: int) -> Any:
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_000_000:
        moment = xlrd.xldate_as_datetime(cell.value, datemode)
        return moment.time() if cell.value < 1 else moment
    if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in percents:
        return float(f"{cell.value * 100:.15g}")
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#ERROR!")
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value


def _fill_merged(rows: Sequence[list[Any]], ranges: Iterable[tuple[int, int, int]]) -> None:
    """A cell merged down several rows belongs to each of them. A range is its first row, end and column."""
    reached: dict[int, int] = {}
    for top, stop, column in sorted(set(ranges)):
        if top < len(rows) and column < len(rows[top]):
            if top < reached.get(column, 0):
                message = msg(
                    "Merged cells overlap in row %(row)s. Unmerge them, or save as CSV.", row=top + 1
                )
                raise unreadable(message)
            reached[column] = stop
            for row in rows[top + 1 : stop]:
                row.extend([""] * (column + 1 - len(row)))
                row[column] = rows[top][column]
