"""Files that would take more memory than any real one are refused before they do."""

import io
import json
import struct
import subprocess
import sys
import zipfile

import pytest

from core.errors import InvalidInput
from marketdata.reading import limits, load_file
from tests.marketdata.reading.saving import as_xlsx, read, refusal

SHEET = "xl/worksheets/sheet1.xml"
ROWS = [("date", "price"), ("2024-03-01", 1)]
ENTITIES = (
    '<!DOCTYPE r [<!ENTITY e0 "rates">'
    + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    + "]>"
)

# Reads each file with 300 MB more address space than the interpreter already holds.
CAPPED = """
import json, resource, sys
from marketdata.reading import UnreadableFile, load_file, read_table
from marketdata.reading.prices import PRICES
held = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (held + 300 * 2**20,) * 2)
for path in sys.argv[1:]:
    try:
        read_table(load_file(path), PRICES)
    except UnreadableFile as error:
        print(json.dumps([path, str(error)]))
"""


def edited(part, change):
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(as_xlsx(ROWS))) as book, zipfile.ZipFile(output, "w") as copy:
        for name in book.namelist():
            copy.writestr(name, change(book.read(name)) if name == part else book.read(name))
    return output.getvalue()


def bomb():
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/workbook.xml", "<workbook/>")
        with book.open(SHEET, "w") as sheet:
            for _ in range(limits.MOST_UNPACKED_BYTES // limits.MEGABYTE + 1):
                sheet.write(bytes(limits.MEGABYTE))
    return output.getvalue()


def understated(package):
    """The package with its last part declared to be 100 bytes long."""
    size = package.rindex(b"PK\x01\x02") + 24
    return package[:size] + struct.pack("<I", 100) + package[size + 4 :]


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is measured through /proc")
def test_oversized_files_are_refused_under_a_memory_cap(tmp_path, pytestconfig):
    packed, long_text = bomb(), "x" * 32_000
    cases = {
        "large": (b"", "larger than the limit of 200 MB"),
        "rows": (b"date,price\n" + b"1\n" * (limits.MOST_ROWS + 1), "more rows than the limit"),
        "one line": (b"date,price\n" + b"," * 30_000_000, "Row 2: The row is longer"),
        "one wide row": (b"date,price,code\n" + b"1,2\n" * 100_000 + b"," * 4000, "over the limit"),
        "bomb": (packed, "unpacks to more than the limit"),
        "understated bomb": (understated(packed), "damaged"),
        "far cell": (as_xlsx(ROWS, edit=lambda sheet: sheet.write("GJH1048576", 1)), "over the limit"),
        "far cell without an address": (
            edited(
                SHEET,
                lambda xml: xml.replace(
                    b"</sheetData>", b'<row r="999999">' + b"<c><v>1</v></c>" * 999 + b"</row></sheetData>"
                ),
            ),
            "over the limit",
        ),
        "repeated text": (
            as_xlsx(ROWS, edit=lambda sheet: sheet.write_column("C1", [long_text] * 15_000)),
            "unpacks",
        ),
        "entities": (f'<?xml version="1.0"?>{ENTITIES}<rss><item>&e10;</item></rss>'.encode(), "entities"),
        "workbook entities": (
            edited(SHEET, lambda xml: xml.replace(b"?>", b"?>" + ENTITIES.encode())),
            "entities",
        ),
    }
    for name, (data, _) in cases.items():
        (tmp_path / name).write_bytes(data)
    with (tmp_path / "large").open("wb") as sparse:
        sparse.truncate(5 * limits.MOST_BYTES)

    command = [sys.executable, "-c", CAPPED, *(str(tmp_path / name) for name in cases)]
    child = subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True, check=False)
    assert child.returncode == 0, child.stderr
    said = dict(map(json.loads, child.stdout.splitlines()))
    for name, (_, cause) in cases.items():
        assert cause in said[str(tmp_path / name)], name


def test_formatting_far_beyond_the_table_does_not_count():
    styled = b'<row r="1048576"><c r="XFD1048576" s="1"/></row></sheetData>'
    assert len(read(edited(SHEET, lambda xml: xml.replace(b"</sheetData>", styled)))) == 1


def test_an_archive_that_is_not_a_workbook_is_named_as_such():
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr("prices.csv", "date,price")
    assert "not an XLSX workbook" in str(refusal(read, output.getvalue()))


def test_a_file_that_cannot_be_opened_is_named(tmp_path):
    with pytest.raises(InvalidInput, match=r"absent\.csv.*No such file"):
        load_file(tmp_path / "absent.csv")
