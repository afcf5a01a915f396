"""Small files that are costly to read: the known kinds are mended, and any other is stopped."""

import mmap
import os
import re
import sys

import pytest

from marketdata.reading import limits, xlsx
from marketdata.reading.bounded import within
from tests.marketdata.reading.saving import as_xlsx, read, refusal, values
from tests.marketdata.reading.test_limits import ROWS, SHEET, edited

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux bounds the reading")
LITTLE = limits.Allowance(0.2, 64 * limits.MEGABYTE)


def test_a_number_format_of_a_million_brackets_is_read():
    def lengthen(xml):
        formats = b'<numFmts><numFmt numFmtId="164" formatCode="%s"/></numFmts><fonts' % (b"[" * 10**6)
        return xml.replace(b"<fonts", formats).replace(b'<xf numFmtId="0"', b'<xf numFmtId="164"', 1)

    assert not xlsx.is_percent("[" * 10**6)
    assert values(read(edited("xl/styles.xml", lengthen)), "price") == [1]


def test_sheets_that_name_one_part_are_refused():
    twins = b"".join(b'<sheet name="S%d" sheetId="%d" r:id="rId1"/>' % (n, n) for n in range(2, 201))
    book = edited("xl/workbook.xml", lambda xml: xml.replace(b"</sheets>", twins + b"</sheets>"))
    assert "several sheets name the same data" in str(refusal(read, book))


def test_merges_that_overlap_are_refused():
    merges = b"".join(b'<mergeCell ref="B2:B%d"/>' % (999_999 - n) for n in range(20_000))
    book = edited(
        SHEET, lambda xml: xml.replace(b"</sheetData>", b"</sheetData><mergeCells>%s</mergeCells>" % merges)
    )
    assert "Merged cells overlap in row 2" in str(refusal(read, book))


def test_rates_xml_with_no_date_says_so():
    item = "<item><title>USD</title><description>450</description><quant>1</quant></item>"
    assert "no date for the rate of USD" in str(refusal(read, f"<rates>{item * 1000}</rates>"))


def test_a_reading_that_never_lets_go_of_the_interpreter_is_stopped(monkeypatch):
    monkeypatch.setattr(limits, "allowance", lambda *_, **__: LITTLE)
    monkeypatch.setattr(xlsx, "prepared", lambda _: re.match("(a+)+$", "a" * 60 + "b"))
    assert "took longer than" in str(refusal(read, as_xlsx(ROWS)))


def test_a_reading_that_waits_for_ever_is_stopped():
    assert "took longer than" in str(
        refusal(within, limits.Allowance(0.05, LITTLE.memory), lambda: os.read(os.pipe()[0], 1))
    )


@pytest.mark.parametrize("spend", [lambda: bytearray(512 * limits.MEGABYTE), os.abort])
def test_a_reading_that_takes_too_much_memory_is_stopped(spend):
    assert "allowed 64 MB" in str(refusal(within, limits.Allowance(10, LITTLE.memory), spend))
    assert len(mmap.mmap(-1, 512 * limits.MEGABYTE))  # the caller is under no such limit


def test_a_bug_in_the_reading_keeps_its_traceback():
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        within(limits.Allowance(10, LITTLE.memory), lambda: 1 / 0)


def test_the_reading_holds_none_of_the_caller_s_connections(tmp_path):
    with (tmp_path / "connection").open("w") as held:
        path = f"/proc/self/fd/{held.fileno()}"
        assert within(limits.Allowance(10, LITTLE.memory), lambda: [os.path.lexists(path)]) == [False]


def test_a_workbook_with_no_worksheet_is_empty():
    book = edited("xl/workbook.xml", lambda xml: re.sub(rb"<sheet [^>]*>", b"", xml))
    assert "is empty" in str(refusal(read, book))
