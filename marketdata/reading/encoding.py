"""From any encoding that users' programs write to UTF-8."""

import codecs
import re

from core.i18n import msg
from marketdata.reading.problems import Findings, unreadable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)")
_UTF8_MARKS = re.compile(rb"(?:\xef\xbb\xbf)+")
_SAMPLE = 1 << 16
_MIXED_WORD = re.compile("[A-Za-z][А-я]|[А-я][A-Za-z]")
_CYRILLIC_WORD = re.compile("[А-я]{3}")
_UNLIKELY = "ЂђЃѓЉљЊњ†‡¦¬¶"
_UTF8_WORD = re.compile(rb"\xd0[\x80-\xbf](?:[\xd0\xd1][\x80-\xbf]){3}")


def to_utf8(data: bytes, chosen: str, findings: Findings) -> bytes:
    """The text as UTF-8 with no mark. A mark in the file outranks the `chosen` encoding."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), "")
    wide = _unmarked_utf16(data)
    if wide and chosen.lower().replace("-", "") == "utf16":
        chosen = wide
    declared = _DECLARED.match(data)
    encoding = marked or chosen or wide or (declared[1].decode() if declared else "")
    if (marked == "utf-8" or not encoding) and _is_utf8(data):
        text = _UTF8_MARKS.sub(b"", data, count=1) if marked else data
    else:
        text = (_decode(data, encoding) if encoding else _detect(data, findings)).lstrip("\ufeff").encode()
    _require_text(text)
    return text.rstrip(b"\0\x1a")


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for at in range(0, len(data), _SAMPLE):
            decoder.decode(data[at : at + _SAMPLE], final=at + _SAMPLE >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def _require_text(data: bytes) -> None:
    if (at := data.rstrip(b"\0").find(b"\0")) >= 0:
        message = msg(
            "The file is neither text nor a workbook: row %(row)s holds a zero byte. "
            "Save the table as CSV or XLSX.",
            row=data.count(b"\n", 0, at) + 1,
        )
        raise unreadable(message)


def _unmarked_utf16(data: bytes) -> str:
    """Latin and Cyrillic text in UTF-16 has 0 or 4 as nearly every other byte."""
    for name, high in (("utf-16-le", data[1:_SAMPLE:2]), ("utf-16-be", data[0:_SAMPLE:2])):
        if high and high.count(0) + high.count(4) > 0.9 * len(high):
            return name
    return ""


def _decode(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise unreadable(msg("The encoding “%(name)s” is not known.", name=encoding), "encoding") from None
    except UnicodeError as error:
        message = msg(
            "Row %(row)s is not valid %(name)s text. "
            "Save the file as UTF-8, or name its encoding: --encoding NAME.",
            row=data.count(b"\n", 0, getattr(error, "start", 0)) + 1,
            name=encoding,
        )
        raise unreadable(message, "encoding") from None


def _detect(data: bytes, findings: Findings) -> str:
    """What is not UTF-8 is KZ-1048, which is Windows-1251 with Kazakh letters in place of Serbian ones."""
    if _UTF8_WORD.search(data):  # damaged UTF-8, or two files joined
        return _decode(data, "utf-8")
    _require_text(data)
    text = _decode(data, "kz1048")
    unlikely = any(letter in text for letter in _UNLIKELY)
    if unlikely or (not _CYRILLIC_WORD.search(text) and _MIXED_WORD.search(text)):
        message = msg(
            "The file is not in UTF-8 and does not read as Cyrillic. "
            "Save it as UTF-8, or name its encoding, such as --encoding windows-1252."
        )
        raise unreadable(message, "encoding")
    findings.note(msg("The text was read as Windows-1251 or KZ-1048."))
    return text
