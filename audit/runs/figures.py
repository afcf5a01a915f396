"""The comparison of two sets of a day's figures, of which either may never have been stored.

A set comes from a calculation's results (`calculated`), from stored runs (`stored`), or from anywhere else:
it is only `Columns` by the name of their table, and a table may lack any of its figures.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from audit.runs.models import Run
from audit.runs.tables import RESULT_TABLES, Columns, ResultTable, tables_of
from core.i18n import Message
from core.numbers import to_decimal

FigureSet = dict[str, Columns]


class Change(NamedTuple):
    """One figure in two sets, as it is published. It is None in a set that lacks it."""

    table: str
    key: tuple[Any, ...]
    figure: str
    before: Decimal | None
    after: Decimal | None

    @property
    def subject(self) -> str:
        """The instrument, currency or group that it belongs to."""
        return str(self.key[0])

    @property
    def where(self) -> dict[str, Any]:
        """The row's key by name."""
        return dict(zip(RESULT_TABLES[self.table].key, self.key, strict=True))

    @property
    def label(self) -> Message:
        return RESULT_TABLES[self.table].figures[self.figure]


def calculated(kind: str, results: Any, tables: Collection[str] | None = None) -> FigureSet:
    """The figures that the results of a kind of run would publish, in all of its tables or in some."""
    return {each.name: each.columns(results) for each in _chosen(kind, tables)}


def stored(runs: Iterable[Run], tables: Collection[str] | None = None) -> FigureSet:
    """The figures of one day's runs, as they were before any intraday shift."""
    found: FigureSet = {}
    for run in runs:
        for table in _chosen(run.kind, tables):
            for name, values in table.read(table.rows_of(run)).items():
                found.setdefault(table.name, {}).setdefault(name, []).extend(values)
    return found


def pairs(before: FigureSet, after: FigureSet) -> Iterator[Change]:
    """Every figure that either set has, whether or not it differs."""
    return _pairs(before, after, lambda old, new: old is not None or new is not None)


def compare(before: FigureSet, after: FigureSet) -> list[Change]:
    """The figures that differ, by table and key."""
    return [each for each in _pairs(before, after, lambda old, new: old != new) if each.before != each.after]


def _pairs(before: FigureSet, after: FigureSet, wanted: Callable[[Any, Any], bool]) -> Iterator[Change]:
    for table in RESULT_TABLES.values():
        old, new = (_by_key(table, each.get(table.name, {})) for each in (before, after))
        absent = (None,) * len(table.figures)
        for key in sorted(old.keys() | new.keys()):
            for name, was, now in zip(table.figures, old.get(key, absent), new.get(key, absent), strict=True):
                if wanted(was, now):
                    yield Change(table.name, key, name, _exact(was), _exact(now))


def _by_key(table: ResultTable, columns: Columns) -> dict[tuple[Any, ...], tuple[Any, ...]]:
    if not columns:
        return {}
    keys = list(zip(*(columns[name] for name in table.key), strict=True))
    figures = (columns.get(name) or [None] * len(keys) for name in table.figures)
    return dict(zip(keys, zip(*figures, strict=True), strict=True))


def _exact(value: Any) -> Decimal | None:
    return None if value is None else Decimal(value) if isinstance(value, str) else to_decimal(value)


def _chosen(kind: str, tables: Collection[str] | None) -> list[ResultTable]:
    return [each for each in tables_of(kind) if tables is None or each.name in tables]
