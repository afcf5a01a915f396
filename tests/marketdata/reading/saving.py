"""Writes tables as users' programs do, and reads them back in a form that is easy to compare."""

import csv
import io
from datetime import date, datetime

import pytest
import xlsxwriter
import xlwt

from marketdata.reading import Column, Layout, ReadOptions, UnreadableFile, read_table
from marketdata.reading.prices import PRICES


def as_csv(rows, delimiter=",", encoding="utf-8", line_end="\n", quoting=csv.QUOTE_MINIMAL):
    output = io.StringIO()
    csv.writer(output, delimiter=delimiter, lineterminator=line_end, quoting=quoting).writerows(rows)
    return output.getvalue().encode(encoding)


def as_xlsx(*sheets, edit=None):
    """Each sheet is a list of rows. A cell may be a pair of a value and its number format."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, "strings_to_formulas": False}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for row, column, value, number_format in _cells(rows):
                sheet.write(row, column, value, book.add_format({"num_format": number_format}))
        if edit:
            edit(book.worksheets()[-1])
    return output.getvalue()


def as_xls(rows):
    book, output = xlwt.Workbook(style_compression=2), io.BytesIO()
    sheet = book.add_sheet("Лист1")
    for row, column, value, number_format in _cells(rows):
        sheet.write(row, column, value, xlwt.easyxf(num_format_str=number_format))
    book.save(output)
    return output.getvalue()


def _cells(rows):
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            usual = "dd.mm.yyyy hh:mm" if isinstance(cell, date | datetime) else "General"
            value, number_format = cell if isinstance(cell, tuple) else (cell, usual)
            if value != "":
                yield row, column, value, number_format


def read(data, layout=PRICES, **options):
    if layout is PRICES:
        options.setdefault("defaults", {"instrument": "ALFA"})
    return read_table(data.encode() if isinstance(data, str) else data, layout, ReadOptions(**options))


def values(table, *names):
    """One column as a list, or several as a list of tuples."""
    rows = [tuple(record[name] for name in names) for _, record in table.records()]
    return rows if len(names) > 1 else [value for (value,) in rows]


def read_cells(kind, *cells, declared=None, **options):
    """The values of one column that holds `cells`."""
    layout = Layout([Column("n"), Column("x", kind, required=False, **(declared or {}))])
    rows = [("n", "x"), *((f"r{number}", cell) for number, cell in enumerate(cells))]
    return values(read(as_csv(rows, ";"), layout, **options), "x")


def refusal(action, *arguments, **options):
    with pytest.raises(UnreadableFile) as caught:
        action(*arguments, **options)
    return caught.value


def notes(table):
    return " ".join(map(str, table.notes))
