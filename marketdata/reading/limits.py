"""How much the reader takes on. Each limit is checked before the memory is spent."""

from typing import NamedTuple

from core.i18n import msg
from marketdata.reading.problems import unreadable

MEGABYTE = 1024 * 1024
MOST_BYTES = 200 * MEGABYTE
MOST_ROWS = 10_000_000
MOST_COLUMNS = 5_000
MOST_CELLS = 100_000_000
MOST_LINE_BYTES = MEGABYTE
MOST_UNPACKED_BYTES = 400 * MEGABYTE
MOST_WORKBOOK_CELLS = 10_000_000
MOST_XML_BYTES = 20 * MEGABYTE
MOST_SECONDS = 900
MOST_MEMORY = 8192 * MEGABYTE
_TRIFLING_BYTES = 16 * 1024
_WORKBOOK_WEIGHT = 4  # it is compressed


class Allowance(NamedTuple):
    """The processor time and the bytes of memory that reading a file may take."""

    seconds: float
    memory: int


def allowance(size: int, *, workbook: bool) -> Allowance | None:
    """Several times what a real file of `size` bytes needs. A few lines of text need no watching."""
    if size <= _TRIFLING_BYTES and not workbook:
        return None
    weight = size * _WORKBOOK_WEIGHT if workbook else size
    return Allowance(
        min(10 + 3 * weight / MEGABYTE, MOST_SECONDS), min(1024 * MEGABYTE + 50 * weight, MOST_MEMORY)
    )


def check_size(size: int, most: int = MOST_BYTES) -> None:
    """Refuse a file of `size` bytes if it is over the limit."""
    if size > most:
        raise unreadable(msg("The file is larger than the limit of %(limit)s MB.", limit=most // MEGABYTE))


def check_unpacked(size: int) -> None:
    """Refuse a workbook that unpacks to `size` bytes if that is over the limit."""
    if size > MOST_UNPACKED_BYTES:
        limit = MOST_UNPACKED_BYTES // MEGABYTE
        raise unreadable(
            msg("The workbook unpacks to more than the limit of %(limit)s MB. Save it as CSV.", limit=limit)
        )


def check_grid(rows: int, columns: int, most_cells: int = MOST_CELLS) -> None:
    """Refuse a table of that extent if it is over a limit."""
    if rows > MOST_ROWS:
        raise unreadable(msg("The file has more rows than the limit of %(limit)s.", limit=MOST_ROWS))
    if columns > MOST_COLUMNS:
        raise unreadable(msg("The file has more columns than the limit of %(limit)s.", limit=MOST_COLUMNS))
    if rows * columns > most_cells:
        raise unreadable(
            msg(
                "The table spans %(rows)s rows and %(columns)s columns, over the limit of %(limit)s cells.",
                rows=rows,
                columns=columns,
                limit=most_cells,
            )
        )
