"""Prepares an XLSX for calamine, which is fast but trusts the file's sizes and does not show formats.

The package is unpacked within limits and measured. Cells that calamine would misreport are rewritten:
one shown as 12% holds 0.12, and an error or a formula never calculated would come out empty.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from decimal import Decimal

from defusedxml import ElementTree

from core.i18n import msg
from marketdata.reading import limits
from marketdata.reading.problems import unreadable

_TAG = rb"<(?:\w+:)?"
_CELL = _TAG + rb"c(?=[\s>])"
_FILLED = re.compile(_CELL + rb"(?![^<>]*/>)(?:[^<>]*?\sr\s*=\s*[\"']([A-Za-z]+)(\d+))?")
_ROW_OR_CELL = re.compile(_TAG + rb"(?:c\b|(row)\b(?:[^<>]*?\sr\s*=\s*[\"'](\d+))?)")
_SHARED_TEXT = re.compile(_TAG + rb"si[\s>/]")
_SHARED_USE = re.compile(rb"\st\s*=\s*[\"']s[\"'][^<>]*>\s*" + _TAG + rb"v>\s*(\d+)")
_FORMULA = _TAG + rb"f\b[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>)"
_UNCALCULATED = re.compile(rb'(<c\s[^<>]*?)(?: t="n")?>\s*' + _FORMULA + rb"\s*(?:<v\s*/>|<v></v>)?\s*</c>")
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\][]*\]')
_BUILT_IN_PERCENTS = ("9", "10")
_BLOCK = 4 * limits.MEGABYTE


def is_percent(number_format: str) -> bool:
    """Whether a cell's format shows its value times 100. A quoted % sign does not."""
    return "%" in _LITERALS.sub("", number_format)


def prepared(data: bytes) -> io.BytesIO:
    """A copy of the workbook that is safe to load and whose cells hold what they show."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        parts = [part for part in package.infolist() if part.filename.lower().endswith((".xml", ".rels"))]
        names = {part.filename.replace("\\", "/").lower(): part for part in parts}
        if "xl/workbook.xml" not in names:
            raise unreadable(msg("This archive is not an XLSX workbook. Save the table as CSV or XLSX."))
        limits.check_unpacked(sum(part.file_size for part in package.infolist()))

        def read(name: str) -> bytes:
            return _unpack(package, names[name]) if name in names else b""

        _require_own_parts(read("xl/workbook.xml"), read("xl/_rels/workbook.xml.rels"))
        percents = _percent_styles(read("xl/styles.xml"))
        lengths = _shared_lengths(read("xl/sharedstrings.xml"))
        copy, cells, text = io.BytesIO(), 0, 0
        with zipfile.ZipFile(copy, "w") as output:
            for name, part in names.items():
                xml = read(name)
                if b"sheetData" in xml:
                    rows, columns = _extent(xml)
                    limits.check_grid(rows, columns, limits.MOST_WORKBOOK_CELLS - cells)
                    cells, text = cells + rows * columns, text + _shared_bytes(xml, lengths, rows * columns)
                    limits.check_unpacked(text)
                    xml = _as_shown(xml, percents)
                elif name == "xl/sharedstrings.xml":
                    xml = re.sub(rb"\s(?:uniqueCount|count)\s*=\s*[\"']\d+[\"']", b"", xml, count=2)
                output.writestr(part.filename, xml)
    copy.seek(0)
    return copy


def _unpack(package: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile(part.filename)
    with package.open(part) as stream:
        xml = stream.read(part.file_size + 1)  # never more than was declared, and so checked
    if b"<!DOCTYPE" in xml or b"<!ENTITY" in xml:
        raise unreadable(msg("XML with a document type or entities is not accepted."))
    if b"\0" in xml[:100] and part.filename.lower().startswith("xl/"):
        raise zipfile.BadZipFile(part.filename)
    return xml


def _percent_styles(xml: bytes) -> list[int]:
    if not xml:
        return []
    limits.check_size(len(xml), limits.MOST_XML_BYTES)
    styles = ElementTree.fromstring(xml)
    formats = dict.fromkeys(_BUILT_IN_PERCENTS, "0%") | {
        each.get("numFmtId", ""): each.get("formatCode", "")
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    percents = {number for number, number_format in formats.items() if is_percent(number_format)}
    used = styles.iterfind("{*}cellXfs/{*}xf")
    return [index for index, style in enumerate(used) if style.get("numFmtId") in percents]


def _require_own_parts(workbook: bytes, relations: bytes) -> None:
    """Each part is measured once, so a part that several sheets name would be loaded beyond the limits."""
    limits.check_size(len(workbook) + len(relations), limits.MOST_XML_BYTES)
    targets = {
        each.get("Id"): each.get("Target", "").replace("\\", "/").rpartition("/")[2].lower()
        for each in ElementTree.fromstring(relations or b"<none/>")
        if "worksheet" in each.get("Type", "")
    }
    parts = [
        targets[value]
        for sheet in ElementTree.fromstring(workbook).iterfind("{*}sheets/{*}sheet")
        for name, value in sheet.items()
        if name.rpartition("}")[2] == "id" and value in targets
    ]
    if len(set(parts)) < len(parts):
        raise unreadable(msg("The workbook is damaged: several sheets name the same data. Save it again."))


def _shared_lengths(xml: bytes) -> list[int]:
    limits.check_grid(xml.count(b"si>") // 2 + xml.count(b"si/>"), 1, limits.MOST_WORKBOOK_CELLS)
    starts = [found.start() for found in _SHARED_TEXT.finditer(xml)]
    return [stop - start for start, stop in zip(starts, [*starts[1:], len(xml)], strict=False)]


def _shared_bytes(xml: bytes, lengths: list[int], cells: int) -> int:
    """The text that a sheet holds once each use of a shared string has its own copy, or a bound of it."""
    if (bound := max(lengths, default=0) * cells) < limits.MOST_UNPACKED_BYTES // 100:
        return bound
    uses = (int(index) for block in _blocks(xml) for index in _SHARED_USE.findall(block))
    return sum(lengths[index] for index in uses if index < len(lengths))


def _blocks(xml: bytes) -> Iterator[bytes]:
    """The sheet in pieces that end with a cell, so that a search's results stay small."""
    start = 0
    while start < len(xml):
        stop = xml.find(b"c>", start + _BLOCK) + 2
        stop = stop if stop > 1 else len(xml)
        yield xml[start:stop]
        start = stop


def _extent(xml: bytes) -> tuple[int, int]:
    """The rows and columns from A1 to the furthest cell that is not empty."""
    rows, letters = 0, set[bytes]()
    for block in _blocks(xml):
        if found := _FILLED.findall(block):
            across, down = zip(*found, strict=True)
            letters.update(across)
            rows = max(rows, *(int(number or 0) for number in set(down)), 0)
    columns = max((_column_number(each) for each in letters), default=0)
    if b"" in letters:  # cells without an address follow the one before
        widest = cells = row = 0
        for tag in _ROW_OR_CELL.finditer(xml):
            row, cells = (int(tag[2] or row + 1), 0) if tag[1] else (row, cells + 1)
            rows, widest = max(rows, row), max(widest, cells)
        columns += widest
    return rows, columns


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters[:8].upper())))


def _as_shown(xml: bytes, percents: list[int]) -> bytes:
    xml = xml.replace(b' t="e"', b' t="str"')
    if b"<f" in xml:
        xml = _UNCALCULATED.sub(_uncalculated, xml)
    if not percents:
        return xml
    styles = b"|".join(b"%d" % style for style in percents)
    numeric = _CELL + rb"(?![^<>]*\st=[\"'][^n])"
    styled = rb"[^<>]*\ss=[\"'](?:%s)[\"'][^<>/]*>\s*" % styles
    cell = re.compile(rb"(%s%s(?:%s\s*)?%sv>)([-+.\deE]+)" % (numeric, styled, _FORMULA, _TAG))
    return cell.sub(lambda found: found[1] + f"{Decimal(found[2].decode()).scaleb(2):.15g}".encode(), xml)


def _uncalculated(found: re.Match[bytes]) -> bytes:
    """A formula with no stored result, unless its result is the empty text."""
    if b" t=" in found[1]:
        return found[0]
    return found[1] + b' t="str"><v>#UNCALCULATED!</v></c>'
