"""A visitor's positions, typed, pasted or uploaded. Nothing here stores or logs them."""

import re
from dataclasses import replace
from io import BytesIO
from zipfile import BadZipFile, ZipFile

import pandas as pd

from core.errors import InvalidInput
from core.i18n import msg
from marketdata.importing.columns import INSTRUMENT
from marketdata.reading import Layout, UnreadableFile, read_table
from riskparams.collateral.imports import QUANTITY, SETTLES_ON

MOST_POSITIONS, MOST_INSTRUMENTS, MOST_KILOBYTES = 1000, 200, 256
MOST_BYTES = MOST_KILOBYTES * 1024
MOST_UNPACKED_BYTES = 20 * MOST_BYTES
LAYOUT = Layout((INSTRUMENT, QUANTITY, SETTLES_ON))
TOO_LARGE = msg(
    "The calculator takes at most %(positions)s positions in %(instruments)s instruments, and %(size)s KB.",
    positions=MOST_POSITIONS,
    instruments=MOST_INSTRUMENTS,
    size=MOST_KILOBYTES,
)
_GAP = r"[\s,;]"
_DAY = re.compile(rf"(?<={_GAP})(\d{{4}}-\d\d?-\d\d?|\d\d?[./]\d\d?[./]\d{{2,4}})$")
_NUMBER = re.compile(rf"{_GAP}[-+−]?\d")


def check_length(length: object) -> None:
    """Refuse a request by its Content-Length, before any of it is read."""
    if str(length).isdecimal() and int(str(length)) > MOST_BYTES:
        raise InvalidInput(TOO_LARGE)


def from_file(data: bytes) -> pd.DataFrame:
    """The rows of a file with a header."""
    try:
        with ZipFile(BytesIO(data)) as workbook:
            unpacked = sum(each.file_size for each in workbook.infolist())
    except BadZipFile:
        unpacked = 0
    if unpacked > MOST_UNPACKED_BYTES:
        raise InvalidInput(TOO_LARGE)
    return read_table(data, LAYOUT).frame


def from_text(text: str) -> pd.DataFrame:
    """A table with a header, or lines of a code, a quantity and perhaps a settlement day."""
    lines = text.strip().splitlines()
    if len(lines) > 1 and not _NUMBER.search(lines[0]):
        return from_file(text.strip().encode())
    try:
        return from_file(
            "\n".join("\t".join(cells) for cells in (LAYOUT.names, *map(_cells, lines))).encode()
        )
    except UnreadableFile as error:  # number the rows as the visitor sees them, without our header
        problems = [replace(each, row=each.row and each.row - 1) for each in error.problems]
        raise UnreadableFile(problems, count=error.count) from None


def _cells(line: str) -> list[str]:
    """What follows the code divides the line. Spaces may also group a quantity's thousands."""
    line = line.strip(" \t,;")
    if divider := re.match(r"[^\s,;]+ *([\t,;])", line):
        cells = line.split(divider[1], 2)
    else:
        code, _, rest = line.partition(" ")
        day = _DAY.search(rest)
        cells = [code, rest[: day.start()], day[0]] if day else [code, rest]
    return [" ".join(each.split()) for each in (*cells, "", "")[:3]]


def as_text(positions: pd.DataFrame) -> str:
    """Positions as `from_text` reads them."""
    days = positions["settles_on"].dt.strftime("%Y-%m-%d").fillna("")
    quantities = (f"{each:.6f}".removesuffix(".000000") for each in positions["quantity"])
    return "\n".join(
        " ".join(cells).strip() for cells in zip(positions["instrument"], quantities, days, strict=True)
    )
