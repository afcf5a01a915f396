"""Tables of results: the rows that a run adds for pages and programs to read.

A table says once how a run's results become its rows. That one statement serves to write them, to verify
them, and to compare two sets of figures. Features declare theirs in their `storing` module.
"""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models.functions import Cast

from audit.runs.models import Run
from core.bulk import insert_rows
from core.fields import ExactDecimalField
from core.i18n import Message
from core.registry import Registry

Columns = dict[str, list[Any]]
"""Rows by column, as they are stored: rates in percent, exact decimals as text, an instrument by its code."""

RESULT_TABLES: Registry["ResultTable"] = Registry("table of results")


def columns_from(rows: Iterable[Mapping[str, Any]]) -> Columns:
    """Rows that all have the same names, by column."""
    listed = list(rows)
    return {name: [row[name] for row in listed] for name in listed[0]} if listed else {}


@dataclass(frozen=True, eq=False)
class ResultTable:
    """The rows that runs of some `kinds` add to `model`. Their `date`, unless given, is the run's day.

    A model that is a view names as its `PACK` the one that stores its rows.
    """

    name: str
    label: Message
    model: Any
    _: KW_ONLY
    kinds: tuple[str, ...]
    key: tuple[str, ...]
    """What tells a run's rows apart. The first names the row's subject."""
    figures: Mapping[str, Message]
    """The published numbers, which comparisons look at."""
    columns: Callable[[Any], Columns]
    """The rows that a run's results give. It is pure."""
    ids: Callable[[], Mapping[str, int]] | None = None
    """Each instrument's id by every code that it has had, if the rows name one."""
    added: Callable[[Run, Any], Columns] | None = None
    """The rows that a stored run has, where that depends on more than its results."""
    replaced: Callable[[Run], models.QuerySet[Any]] | None = None
    """The public rows whose place a run would take. By default, those of its day's last published version."""
    unchecked: tuple[str, ...] = ()
    """Fields that do not follow from the results."""

    def __post_init__(self) -> None:
        RESULT_TABLES.add(self.name, self)

    @property
    def fields(self) -> list[str]:
        """The fields that follow from the results."""
        apart = ("id", "run", "revision", *self.unchecked)
        return [field.name for field in self.model._meta.fields if field.name not in apart]

    def rows_of(self, run: Run, revision: int = 0) -> models.QuerySet[Any]:
        """The run's stored rows. Only a table that shifts revise has any beyond revision 0."""
        own = {"revision": revision} if self.is_revised else {}
        return self.model.objects.filter(run=run, **own)

    @property
    def is_revised(self) -> bool:
        return hasattr(self.model, "revision")

    def expected(self, run: Run, results: Any) -> Columns:
        """The rows that the stored run must have."""
        return self.added(run, results) if self.added else self.columns(results)

    def write(self, run: Run, columns: Columns, **same: Any) -> None:
        """Insert the rows, inside the action that stores the run. `same` are values that all of them have."""
        if not (count := _length(columns)):
            return
        given = self._prepared(run, columns)
        same = {"run": run.pk, **({"revision": 0} if self.is_revised else {}), **same}
        if self.is_revised and len(set(zip(*(given[name] for name in self.key), strict=True))) < count:
            raise ValueError(f"Two rows of the table {self.name!r} have the same key")
        if hasattr(self.model, "PACK"):
            self.model.PACK.insert(given, **same)
        else:
            given |= {name: [value] * count for name, value in same.items()}
            insert_rows(self.model, list(given), zip(*given.values(), strict=True), prepared=True)

    def read(self, rows: models.QuerySet[Any]) -> Columns:
        """The key and the figures of stored rows."""
        names = [*self.key, *self.figures]
        paths = [self._as_stored(name) if name != "instrument" else "instrument__code" for name in names]
        return dict(zip(names, map(list, zip(*rows.values_list(*paths), strict=True)), strict=False))

    def tally(self, run: Run, columns: Columns) -> Counter[tuple[Any, ...]]:
        """Rows in the form of `stored_tally`. A field that `columns` lack is empty."""
        count, given = _length(columns), self._prepared(run, columns)
        blank = {name: [self._blank(name)] * count for name in self.fields if name not in given}
        return Counter(zip(*((given | blank)[name] for name in self.fields), strict=True))

    def stored_tally(self, rows: models.QuerySet[Any]) -> Counter[tuple[Any, ...]]:
        """How often each row occurs among stored ones."""
        found = list(zip(*rows.values_list(*map(self._as_stored, self.fields)), strict=True))
        return Counter(zip(*map(self._plain, self.fields, found), strict=True))

    def _prepared(self, run: Run, columns: Columns) -> Columns:
        if not _length(columns):
            return {}
        if unknown := sorted(set(columns) - {*self.fields, *self.unchecked}):
            raise ValueError(f"The table {self.name!r} has no column {', '.join(map(repr, unknown))}")
        given = dict(columns)
        if "date" in self.fields:
            given.setdefault("date", [run.as_of] * _length(columns))
        if self.ids:
            given["instrument"] = list(map(self.ids().get, given["instrument"]))
        return {name: self._plain(name, values) for name, values in given.items()}

    def _plain(self, name: str, values: Sequence[Any]) -> list[Any]:
        """Values as the database driver takes them."""
        field = self.model._meta.get_field(name)
        if isinstance(field, models.JSONField):
            return [None if value is None else json.dumps(value, sort_keys=True) for value in values]
        if isinstance(field, models.DateField):
            return list(map(str, values))
        if isinstance(field, ExactDecimalField) and Decimal in set(map(type, values)):
            return [format(value, "f") if isinstance(value, Decimal) else value for value in values]
        return list(values)

    def _as_stored(self, name: str) -> Any:
        exact = isinstance(self.model._meta.get_field(name), ExactDecimalField)
        return Cast(name, models.TextField()) if exact else name

    def _blank(self, name: str) -> Any:
        field = self.model._meta.get_field(name)
        return None if field.null else field.get_default()


def tables_of(kind: str) -> list[ResultTable]:
    """The tables that runs of a kind fill."""
    return [table for table in RESULT_TABLES.values() if kind in table.kinds]


def write_results(run: Run, results: Any) -> None:
    """Insert the rows of a run that has just been stored."""
    for table in tables_of(run.kind):
        table.write(run, table.expected(run, results))


def _length(columns: Columns) -> int:
    return len(next(iter(columns.values()), ()))
