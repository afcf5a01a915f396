"""Reading and writing many rows at the database driver's speed, on SQLite and PostgreSQL alike."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, TypeVar

import pandas as pd
from django.core.exceptions import EmptyResultSet
from django.db import connection, models

T = TypeVar("T")

_AS_THEY_ARE = (models.CharField, models.TextField, models.FloatField, models.IntegerField, models.ForeignKey)


def batches(items: Iterable[T], size: int = 10_000) -> Iterator[list[T]]:
    """`items` in lists short enough for an SQL `IN`."""
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch


def insert_rows(
    model: type[models.Model], fields: Sequence[str], rows: Iterable[Sequence[Any]], *, prepared: bool = False
) -> None:
    """Insert tuples of Python values, in order, without building model objects.

    A foreign key is given as its id, and a missing value as None, never NaN. The model's defaults are not
    applied. With `prepared`, the values are already what the driver takes: dates and decimals as text.
    """
    columns: list[Any] = [model._meta.get_field(name) for name in fields]
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(quote(column.column) for column in columns)})"
    if not prepared:
        rows = _prepare(columns, rows)
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            connection.connection.executemany(
                f"INSERT INTO {target} VALUES ({', '.join('?' * len(columns))})", rows
            )


def _prepare(columns: Sequence[Any], rows: Iterable[Sequence[Any]]) -> Iterator[Sequence[Any]]:
    def converter(column: Any) -> Any:
        if isinstance(column, models.JSONField):
            return json.JSONEncoder().encode if column.encoder is None else column.encoder().encode
        database = connection.cursor().db  # the proxy `connection` is too slow to pass for every cell
        return lambda value: column.get_db_prep_save(value, database)

    converters = [
        (at, converter(column)) for at, column in enumerate(columns) if not isinstance(column, _AS_THEY_ARE)
    ]
    for row in rows:
        cells = list(row)
        for at, convert in converters:
            if cells[at] is not None:
                cells[at] = convert(cells[at])
        yield cells


def read_frame(queryset: models.QuerySet[Any], *fields: str) -> pd.DataFrame:
    """The named fields as a frame, skipping Django's conversion of each cell.

    Dates become datetime64, moments datetime64 in UTC, and numbers float64 with NaN for NULL; that includes
    exact decimals, so read those through the ORM where their digits matter.
    """
    compiler = queryset.values_list(*fields).query.get_compiler(connection=connection)
    try:
        sql, params = compiler.as_sql()
    except EmptyResultSet:
        rows = []
    else:
        with connection.cursor() as cursor:
            cursor.execute(sql, params)
            rows = cursor.fetchall()
    frame = pd.DataFrame.from_records(rows, columns=list(fields))
    for name, (expression, _sql, _alias) in zip(fields, compiler.select, strict=False):
        frame[name] = _typed(frame[name], expression.output_field.get_internal_type())
    return frame


def _typed(column: pd.Series, field_type: str) -> pd.Series:
    if field_type == "DateTimeField":
        return pd.to_datetime(column, utc=True)
    if field_type == "DateField":
        return pd.to_datetime(column)
    if field_type in ("FloatField", "DecimalField", "ExactDecimalField"):
        return column.astype(float)
    if field_type == "BooleanField" and column.notna().all():
        return column.astype(bool)
    return column
