"""Putting compared rows into the database, at the driver's speed."""

from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd
from django.db import connection, connections, models

from core.bulk import batches, insert_rows
from marketdata.importing import cells
from marketdata.importing.cells import Codes, Field
from marketdata.importing.comparing import Changes
from marketdata.importing.models import Correction, Import

ROWS_AT_ONCE = 100_000


def write(changes: Changes, record: Import) -> None:
    """Apply `changes` in the caller's transaction, keeping every value that they replace."""
    model = changes.rows.model
    source = {"source": record.pk} if cells.has_source(model) else {}
    label = model._meta.label_lower
    insert_rows(
        Correction,
        ("source", "table", "row_id", "key", "before", "after", "earlier_source"),
        [
            (record.pk, label, each.pk, each.key[:200], each.before, each.after, each.source)
            for each in changes.differences()
        ],
    )
    if len(changes.removed):
        for ids in batches(changes.removed["pk"].astype(int).tolist()):
            model._default_manager.filter(pk__in=ids).delete()
    if len(changes.changed):
        _update(changes, source)
    if len(changes.new):
        _insert(changes, source)


def _insert(changes: Changes, source: dict[str, int]) -> None:
    fields = cells.fields_of(changes.rows.model)
    # Sorted rows keep the index and later reads sequential. NULL is slow to pass, so empty columns stay out.
    new = changes.new.dropna(axis="columns", how="all")
    new = new.sort_values([name for name in changes.rows.key if name in new])
    defaults = {name: field.get_default() for name, field in fields.items() if name not in changes.new}
    constants = source | {
        name: fields[name].get_db_prep_save(default, connection)
        for name, default in defaults.items()
        if default is not None
    }
    for rows in _prepared(new, fields, changes.codes, list(constants.values())):
        insert_rows(changes.rows.model, [*new.columns, *constants], rows, prepared=True)


def _update(changes: Changes, source: dict[str, int]) -> None:
    meta: Any = changes.rows.model._meta
    names, quote = changes.updated_columns, connection.ops.quote_name
    settings = [f"{quote(meta.get_field(name).column)} = %s" for name in names]
    settings += [f"{quote(meta.get_field(name).column)} = {pk:d}" for name, pk in source.items()]
    statement = f"UPDATE {quote(meta.db_table)} SET {', '.join(settings)} WHERE {quote(meta.pk.column)} = %s"
    frame = changes.changed[names].assign(pk=changes.before["pk"].to_numpy())
    fields: dict[str, Field] = cells.fields_of(changes.rows.model) | {"pk": models.BigIntegerField()}
    with connection.cursor() as cursor:
        for rows in _prepared(frame, fields, changes.codes, ()):
            cursor.executemany(statement, list(rows))


def _prepared(
    frame: pd.DataFrame, fields: dict[str, Field], codes: Codes, constants: Sequence[Any]
) -> Iterator[Iterator[tuple[Any, ...]]]:
    """Batches of tuples as the driver takes them. Each distinct value is converted once."""
    columns = [_column(fields[name], frame[name].to_numpy(), codes) for name in frame.columns]
    for start in range(0, len(frame), ROWS_AT_ONCE):
        lists = [_listed(column[start : start + ROWS_AT_ONCE]) for column in columns]
        yield zip(*lists, *map(repeat, constants), strict=False)


def _column(field: Field, values: Any, codes: Codes) -> Any:
    if isinstance(field, models.FloatField):
        return values
    position, distinct = pd.factorize(values)
    plain = [cells.python_value(field, cell) for cell in distinct]
    if field.is_relation and any(pk < 0 for pk in plain):
        written = cells.stored_ids(field.related_model)
        plain = [pk if pk > 0 else written[codes.code(field.related_model, pk)] for pk in plain]
    database = connections["default"]  # the proxy `connection` is too slow to pass for every value
    ready = np.full(len(plain) + 1, None, dtype=object)
    ready[:-1] = [field.get_db_prep_save(value, database) for value in plain]
    return ready[position]


def _listed(values: Any) -> list[Any]:
    if values.dtype.kind == "f" and (empty := np.isnan(values)).any():
        values = np.where(empty, None, values)
    return values.tolist()
