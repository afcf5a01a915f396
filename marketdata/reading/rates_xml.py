"""The National Bank's rates XML, turned into its spreadsheet layout: `Date, USD_quant, USD, …`."""

from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from core.i18n import msg
from marketdata.reading import limits
from marketdata.reading.grid import Grid
from marketdata.reading.problems import shown, unreadable


def rates_sheet(text: bytes) -> Grid:
    """Both of the Bank's feeds: the RSS one dates each item, and the one for a past day dates the whole."""
    limits.check_size(len(text), limits.MOST_XML_BYTES)
    other = msg(
        "This is a web page or XML other than the National Bank's rates. Save the table as CSV or XLSX."
    )
    if b"<item" not in text and b"<!ENTITY" not in text:
        raise unreadable(other)
    try:
        root = ElementTree.fromstring(text.decode().lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise unreadable(msg("XML with a document type or entities is not accepted.")) from None
    except ParseError as error:
        raise unreadable(msg("The XML is damaged at line %(line)s.", line=error.position[0])) from None

    days: dict[tuple[str, int], dict[str, list[str]]] = {}
    seen: dict[tuple[str, str], int] = {}
    dated = _text(root, "date")
    for item in root.iter("item"):
        code, day = _text(item, "title"), _text(item, "pubDate") or dated
        if not code or item.find("quant") is None:
            raise unreadable(other)
        if not day:
            raise unreadable(msg("The XML gives no date for the rate of %(code)s.", code=shown(code)))
        seen[day, code] = seen.get((day, code), 0) + 1  # a repeat gets a row of its own, to be compared
        days.setdefault((day, seen[day, code]), {})[code] = [_text(item, "quant"), _text(item, "description")]
    codes = list(dict.fromkeys(code for _, code in seen))
    limits.check_grid(len(days), 2 * len(codes), limits.MOST_WORKBOOK_CELLS)
    header = ["Date", *(title for code in codes for title in (f"{code}_quant", code))]
    rows = [
        [day, *(cell for code in codes for cell in rates.get(code, ["", ""]))]
        for (day, _), rates in days.items()
    ]
    return Grid("", [header, *rows])


def _text(parent: Element, tag: str) -> str:
    return (parent.findtext(tag) or "").strip()
