"""Files that a calculation reads beside its main one."""

from collections.abc import Iterator
from contextlib import contextmanager

from core.errors import InvalidInput
from core.i18n import msg
from kaserisk_site.calc import Request
from marketdata.reading import Column, Layout, ReadOptions, Table, Type, load_file, read_table
from valuation.formulas.indexation import Dated

TONIA = Layout(
    (
        Column("date", Type.DATE),
        Column("value", Type.NUMBER, skip_empty=True, percent=True, synonyms=("tonia", "rate", "price")),
    ),
    key=("date",),
)


@contextmanager
def file_of(request: Request, flag: str, layout: Layout) -> Iterator[Table]:
    """The table in the file that `--flag` names. Its faults and notes say which file they are about."""
    given = request.options
    options = ReadOptions(encoding=given.encoding, date_order=given.date_order, decimal=given.decimal)
    try:
        table = read_table(load_file(request.arguments[flag]), layout, options)
        yield table
    except InvalidInput:
        request.note(msg("The fault is in the file given with --%(flag)s.", flag=flag))
        raise
    for note in table.notes:
        request.note(msg("--%(flag)s: %(note)s", flag=flag, note=note))


def tonia_series(table: Table) -> Dated:
    """A table of the `TONIA` layout, as fractions."""
    return Dated.of(table.frame["date"], table.frame["value"] / 100)
