"""Rows as CSV, XLSX or JSON, with real numbers and dates, and with text that stays text.

`calc` prints its CSV through this module, so what is slow to import is imported where it is used.
"""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from core.clock import ALMATY
from core.display import native
from core.errors import InvalidInput
from core.i18n import msg
from core.numbers import parse_decimal, to_decimal

if TYPE_CHECKING:
    from django.http import HttpResponse

Rows = Iterable[Sequence[Any]]

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_SHEET_ROWS = 1_048_576
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def as_text(value: Any) -> str:
    """A cell as machines read it, whatever the language: ISO dates, a decimal point, no grouping."""
    value = native(value)
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal | float):
        return format(to_decimal(value), "f")
    if isinstance(value, datetime):
        return (value.astimezone(ALMATY) if value.tzinfo else value).isoformat(timespec="seconds")
    return str(value)


def to_csv(header: Sequence[str], rows: Rows) -> bytes:
    """UTF-8 with a mark, so that Excel reads Cyrillic. Text that could be a formula gets an apostrophe."""

    def cell(value: Any) -> str:
        text = as_text(value)
        return (
            f"'{text}"
            if text.startswith(_FORMULA_STARTS) and (isinstance(value, str) or parse_decimal(text) is None)
            else text
        )

    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(header)
    writer.writerows([cell(value) for value in row] for row in rows)
    return output.getvalue().encode("utf-8-sig")


def to_xlsx(header: Sequence[str], rows: Rows) -> bytes:
    """One sheet with a frozen header. Text is written as text, so it never becomes a formula or a link."""
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        day, moment = (
            book.add_format({"num_format": each}) for each in ("yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss")
        )
        bold = book.add_format({"bold": True, "bottom": 1})
        sheet.freeze_panes(1, 0)
        for at, name in enumerate(header):
            sheet.set_column(at, at, max(len(name) + 2, 18))
            sheet.write_string(0, at, name, bold)
        for line, row in enumerate(rows, start=1):
            if line == _SHEET_ROWS:
                raise InvalidInput(
                    msg("A workbook cannot hold this many rows. Filter the table, or take CSV.")
                )
            for at, value in enumerate(map(native, row)):
                if isinstance(value, datetime):
                    local = value.astimezone(ALMATY) if value.tzinfo else value
                    sheet.write_datetime(line, at, local.replace(tzinfo=None), moment)
                elif isinstance(value, date):
                    sheet.write_datetime(line, at, value, day)
                elif isinstance(value, Decimal | float | int) and not isinstance(value, bool):
                    sheet.write_number(line, at, value)
                elif value is not None and value != "":
                    sheet.write_string(line, at, as_text(value))
    return output.getvalue()


def to_json(header: Sequence[str], rows: Rows) -> bytes:
    """`{"results": [...]}` with decimals as strings, as the API gives them."""
    results = [dict(zip(header, map(native, row), strict=True)) for row in rows]
    return json.dumps({"results": results}, default=as_text, ensure_ascii=False).encode()


FORMATS: dict[str, tuple[Callable[[Sequence[str], Rows], bytes], str]] = {
    "csv": (to_csv, "text/csv; charset=utf-8"),
    "xlsx": (to_xlsx, XLSX_TYPE),
    "json": (to_json, "application/json"),
}


def attachment(content: bytes, filename: str, content_type: str) -> HttpResponse:
    """A response that the browser saves."""
    from django.http import HttpResponse
    from django.utils.http import content_disposition_header

    disposition = content_disposition_header(True, filename)
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


def export(name: str, file_format: str, header: Sequence[str], rows: Rows) -> HttpResponse:
    """The rows as a download named `name`."""
    if file_format not in FORMATS:
        raise InvalidInput(
            msg("The format “%(value)s” is unknown. Use csv, xlsx or json.", value=file_format)
        )
    write, content_type = FORMATS[file_format]
    return attachment(write(header, rows), f"{name}.{file_format}", content_type)
