"""Reading and writing many rows at the database driver's speed, on SQLite and PostgreSQL alike."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from django.core.exceptions import EmptyResultSet
from django.db import OperationalError, connection, models
from numpy.typing import NDArray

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
            _copy(cursor, target, rows)
        else:
            connection.connection.executemany(
                f"INSERT INTO {target} VALUES ({', '.join('?' * len(columns))})", rows
            )


def _copy(cursor: Any, target: str, rows: Iterable[Sequence[Any]]) -> None:
    try:
        with cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
    except ValueError as error:  # psycopg's, when the server's last words and the hang-up arrive together
        if cursor.connection.closed:
            raise OperationalError("The connection was lost during COPY.") from error
        raise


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
    cells = np.fromiter(chain.from_iterable(rows), object).reshape(len(rows), len(fields)).T
    types = (expression.output_field.get_internal_type() for expression, _sql, _alias in compiler.select)
    return pd.DataFrame(dict(zip(fields, map(_typed, cells, types), strict=True)), copy=False)


def _typed(cells: NDArray[Any], field_type: str) -> Any:
    if field_type in ("DateTimeField", "DateField"):
        return pd.to_datetime(cells, utc=field_type == "DateTimeField").array
    if field_type in ("FloatField", "DecimalField", "ExactDecimalField"):
        return cells.astype(float)
    if field_type == "BooleanField" and not pd.isna(cells).any():
        return cells.astype(bool)
    return pd.Series(cells).infer_objects()
