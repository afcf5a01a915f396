"""Which of a file's rows are new, which change a stored row, and which are already there."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from django.db import models
from django.db.models import QuerySet

from core.bulk import read_frame
from core.exports import as_text
from core.i18n import Message, msg
from marketdata.importing import cells
from marketdata.importing.cells import Codes, Field
from marketdata.importing.declaring import Rows
from marketdata.instruments.models import BEGINNING
from marketdata.reading import Findings

ROWS_A_QUERY = 200_000
IDS_A_QUERY = 10_000
FEW_VALUES = 200
LARGEST_INTEGER = 2**31 - 1


@dataclass(frozen=True)
class Difference:
    """The values of one stored row that a file changes, as text. `after` is empty for a removed row."""

    row: int | None
    pk: int
    source: int | None
    key: str
    before: dict[str, str]
    after: dict[str, str]


@dataclass(frozen=True, eq=False)
class Changes:
    """Frames in the common form of `cells`. Those of stored rows also have `pk` and `source`."""

    rows: Rows
    codes: Codes
    new: pd.DataFrame
    changed: pd.DataFrame
    before: pd.DataFrame
    """The stored rows that `changed` replaces, in the same order."""
    removed: pd.DataFrame
    unchanged: int

    def __bool__(self) -> bool:
        return bool(len(self.new) or len(self.changed) or len(self.removed))

    @property
    def updated_columns(self) -> list[str]:
        """The columns in which the file overrules a stored row."""
        return [name for name in self.changed.columns if name not in {*self.rows.key, *self.rows.kept}]

    def days(self) -> set[date]:
        """The days whose data is new, changed or removed."""
        parts = (self.new, self.changed, self.before, self.removed)
        names = (self.rows.day, "effective_from")
        columns = [part[name].dropna() for part in parts for name in names if len(part) and name in part]
        return {pd.Timestamp(day).date() for column in columns for day in column.unique()} - {BEGINNING}

    def differences(self) -> Iterator[Difference]:
        """Each changed row, then each removed one."""
        if not len(self.changed) and not len(self.removed):
            return
        names = self.updated_columns
        flags = [cells.differs(self.changed[name].to_numpy(), self.before[name].to_numpy()) for name in names]
        pairs = zip(self.changed.index, _records(self.before), _records(self.changed), *flags, strict=True)
        for row, before, after, *differing in pairs:
            shown = [name for name, flag in zip(names, differing, strict=True) if flag]
            yield self._difference(int(row), before, self._texts(before, shown), self._texts(after, shown))
        stored = [name for name in self.removed.columns if name not in ("pk", "source")]
        for before in _records(self.removed):
            yield self._difference(None, before, self._texts(before, stored), {})

    def _difference(
        self, row: int | None, stored: dict[str, Any], before: dict[str, str], after: dict[str, str]
    ) -> Difference:
        key = " ".join(self._texts(stored, list(self.rows.key)).values())
        source = None if pd.isna(stored["source"]) else int(stored["source"])
        return Difference(row, int(stored["pk"]), source, key, before, after)

    def _texts(self, row: dict[str, Any], names: list[str]) -> dict[str, str]:
        field = self.rows.model._meta.get_field
        return {name: as_text(self.codes.readable(field(name), row[name])) for name in names}


def compare(rows: Rows, codes: Codes, findings: Findings) -> Changes:
    """Set `rows` against the database. Rows that cannot be stored go to `findings`."""
    fields = cells.fields_of(rows.model)
    problems = findings.count
    columns = {name: _given(rows, fields[name], codes, findings) for name in fields if name in rows.frame}
    given = _frame(columns, rows.frame.index)
    if findings.count == problems:
        given = _without_repeats(given, rows, findings)
    stored = _stored(rows, given) if findings.count == problems else pd.DataFrame()
    if stored.empty:
        nothing = given.iloc[:0]
        changes = Changes(rows, codes, given, nothing, nothing, nothing, 0)
    else:
        changes = _matched(rows, codes, given, stored)
    if list(rows.key) == [name := cells.code_column(rows.model)]:
        codes.expect(rows.model, [codes.readable(fields[name], cell) for cell in changes.new[name]])
    return changes


def _matched(rows: Rows, codes: Codes, given: pd.DataFrame, stored: pd.DataFrame) -> Changes:
    partner = _keys(stored, rows.key).get_indexer(_keys(given, rows.key))
    found = partner >= 0
    differing = np.zeros(len(given), dtype=bool)
    for name in given.columns.difference([*rows.key, *rows.kept]):
        differing |= found & cells.differs(given[name].to_numpy(), stored[name].to_numpy()[partner])
    dropped = np.zeros(len(stored), dtype=bool)
    if rows.replaces:
        dropped = _keys(stored, rows.replaces).isin(_keys(given, rows.replaces))
        dropped[partner[found]] = False
    return Changes(
        rows,
        codes,
        new=given[~found],
        changed=given[differing],
        before=stored.take(partner[differing]),
        removed=stored[dropped],
        unchanged=int((found & ~differing).sum()),
    )


def _given(rows: Rows, field: Field, codes: Codes, findings: Findings) -> Any:
    """One of the file's columns in the common form, checked against what the field can hold."""

    def reject(faulty: Any, message: Message) -> None:
        if faulty.any():
            findings.reject(rows.frame[faulty], field.name, message)

    values = rows.frame[field.name]
    if field.is_relation:
        position, named = pd.factorize(values)
        known = codes.ids(field.related_model)
        ids = np.array([*(known.get(code, 0) for code in named), np.nan], dtype=float)[position]
        reject(ids == 0, msg("Nothing with this code is on record. Add or import it first."))
        values = pd.Series(ids)
    column = cells.comparable(field, values)
    empty = pd.isna(column)
    if empty.any() and not field.null:
        default = field.get_default()
        reject(empty & (default is None), msg("A value is required."))
        column = np.where(empty, cells.comparable(field, pd.Series([default], dtype=object)), column)
    if isinstance(field, models.CharField) and field.max_length:
        long = [text for text in pd.unique(column) if text and len(text) > field.max_length]
        message = msg("This is longer than %(count)s characters.", count=field.max_length)
        reject(pd.Index(column).isin(long) if long else np.False_, message)
    if isinstance(field, models.IntegerField) and not isinstance(field, models.BigIntegerField):
        reject(np.abs(column) > LARGEST_INTEGER, msg("This number is too large."))
    return column


def _without_repeats(given: pd.DataFrame, rows: Rows, findings: Findings) -> pd.DataFrame:
    """Defaults and ISINs can reveal repeats that the reader could not see."""
    repeated = given.duplicated(list(rows.key)).to_numpy()
    if not repeated.any():
        return given
    conflicting = repeated & ~given.duplicated().to_numpy()
    message = msg("An earlier row has the same %(key)s but other values.", key=", ".join(rows.key))
    findings.reject(rows.frame[conflicting], rows.key[0], message)
    return given[~repeated]


def _stored(rows: Rows, given: pd.DataFrame) -> pd.DataFrame:
    """The stored rows that the file could be about, in the common form."""
    fields = cells.fields_of(rows.model)
    names = list(fields if rows.replaces else given.columns)
    extra = ["pk", "source"] if cells.has_source(rows.model) else ["pk"]
    parts = []
    for queryset in _candidates(rows, given) if len(given) else ():
        if all(cells.reads_raw(fields[name]) for name in names):
            part = read_frame(queryset, *extra, *names)
        else:
            part = pd.DataFrame(list(queryset.values_list(*extra, *names)), columns=[*extra, *names])
        if part.empty:
            continue
        columns = {name: cells.comparable(fields[name], part[name]) for name in names}
        ids = {name: part[name].to_numpy(float, na_value=np.nan) for name in extra}
        parts.append(_frame({"source": np.full(len(part), np.nan), **ids, **columns}, part.index))
    return pd.concat(parts, ignore_index=True).sort_values("pk") if parts else pd.DataFrame()


def _candidates(rows: Rows, given: pd.DataFrame) -> Iterator[QuerySet[Any]]:
    """Queries that together cover every possible match, each small enough to hold in memory."""
    fields = cells.fields_of(rows.model)
    queryset = rows.model._default_manager.order_by()
    owner = ""
    for name in rows.replaces or rows.key:
        field, values = fields[name], given[name]
        if values.isna().any():
            continue
        if field.is_relation:
            owner = owner or name
        elif isinstance(field, models.DateField):
            ends = [cells.python_value(field, end) for end in (values.min(), values.max())]
            queryset = queryset.filter(**{f"{name}__range": ends})
        elif isinstance(field, models.CharField) and len(distinct := values.unique()) <= FEW_VALUES:
            queryset = queryset.filter(**{f"{name}__in": list(distinct)})
    if not owner:
        yield queryset
        return
    ids = np.sort(given[owner].unique()).astype(np.int64)
    for batch in np.array_split(ids, max(ceil(len(given) / ROWS_A_QUERY), ceil(len(ids) / IDS_A_QUERY))):
        yield queryset.filter(**{f"{owner}__in": batch[batch > 0].tolist()})


def _frame(columns: dict[str, Any], index: pd.Index) -> pd.DataFrame:
    """The arrays as they are: pandas must not turn text into its own string type, or None into NaN."""
    series = {name: pd.Series(array, dtype=array.dtype, copy=False) for name, array in columns.items()}
    return pd.DataFrame(series, copy=False).set_axis(index)


def _keys(frame: pd.DataFrame, names: Any) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(frame[list(names)])


def _records(frame: pd.DataFrame) -> Iterator[dict[str, Any]]:
    names = list(frame.columns)
    return (dict(zip(names, row, strict=True)) for row in frame.itertuples(index=False, name=None))
