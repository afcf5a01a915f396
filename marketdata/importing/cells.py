"""One form for a model's values, whether they come from a file or from the database, so that they compare.

Numbers and flags are floats, dates and moments datetime64 (UTC), foreign keys ids, and the rest objects.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from django.db import models

from core.numbers import Bools, to_decimal

Field: TypeAlias = Any
Model: TypeAlias = type[models.Model]

_NUMBERS = (models.FloatField, models.IntegerField, models.BooleanField)
_RAW = (*_NUMBERS, models.DateField, models.CharField, models.TextField, models.ForeignKey)
_FLOAT_NOISE = 5e-15  # what writing a float with 15 digits can lose


def fields_of(model: Model) -> dict[str, Field]:
    """The fields that a file can fill, by name."""
    return {
        field.name: field
        for field in model._meta.concrete_fields
        if field.name != "source" and field is not model._meta.auto_field
    }


def has_source(model: Model) -> bool:
    return any(field.name == "source" for field in model._meta.concrete_fields)


def is_decimal(field: Field) -> bool:
    return "Decimal" in type(field).__name__


def reads_raw(field: Field) -> bool:
    """Whether `core.bulk.read_frame` gives this field's values exactly."""
    return isinstance(field, _RAW) and not is_decimal(field)


def comparable(field: Field, values: pd.Series) -> Any:
    """A column as an array in the common form. A foreign key's must hold ids."""
    if isinstance(field, models.DateTimeField):
        return pd.to_datetime(values, utc=True).dt.tz_localize(None).to_numpy("datetime64[us]")
    if isinstance(field, models.DateField):
        return pd.to_datetime(values).to_numpy("datetime64[s]")
    if isinstance(field, (*_NUMBERS, models.ForeignKey)):
        return values.to_numpy(float, na_value=np.nan)
    cells = values.to_numpy(object, copy=True)
    cells[pd.isna(cells)] = None
    if is_decimal(field):
        return np.array([None if cell is None else to_decimal(cell) for cell in cells], dtype=object)
    return cells


def differs(first: Any, second: Any) -> Bools:
    """Where two arrays in the common form disagree. Two empty cells agree."""
    if first.dtype.kind == "f":
        return ~np.isclose(first, second, rtol=_FLOAT_NOISE, atol=0, equal_nan=True)
    return (first != second) & ~(pd.isna(first) & pd.isna(second))


def python_value(field: Field, cell: Any) -> Any:
    """A cell in the common form as the ORM has it."""
    if pd.isna(cell):
        return None
    if isinstance(field, models.DateTimeField):
        return pd.Timestamp(cell).to_pydatetime().replace(tzinfo=UTC)
    if isinstance(field, models.DateField):
        return pd.Timestamp(cell).date()
    if isinstance(field, models.BooleanField):
        return bool(cell)
    if isinstance(field, models.IntegerField | models.ForeignKey):
        return int(cell)
    return float(cell) if isinstance(field, models.FloatField) else cell


def code_column(model: Model) -> str:
    """The field by which files name a row of `model`."""
    return "code" if "code" in fields_of(model) else "instrument"


def stored_ids(model: Model) -> dict[str, int]:
    """The ids of a model's rows, by the code that files know them by."""
    path = "code" if code_column(model) == "code" else "instrument__code"
    return dict(model._default_manager.values_list(path, "pk"))


class Codes:
    """Codes and ids of the rows that a file refers to. One that the file itself adds has a negative id."""

    def __init__(self) -> None:
        self._expected: dict[Model, list[str]] = defaultdict(list)
        self._ids: dict[Model, dict[str, int]] = {}
        self._codes: dict[Model, dict[int, str]] = {}

    def expect(self, model: Model, codes: Iterable[str]) -> None:
        """Note rows that will exist by the time that later ones are written."""
        self._expected[model].extend(codes)
        self._ids.pop(model, None)
        self._codes.pop(model, None)

    def ids(self, model: Model) -> dict[str, int]:
        if model not in self._ids:
            promised = {code: -number for number, code in enumerate(self._expected[model], start=1)}
            self._ids[model] = promised | stored_ids(model)
        return self._ids[model]

    def code(self, model: Model, pk: int) -> str:
        if pk < 0:
            return self._expected[model][-pk - 1]
        if model not in self._codes:
            self._codes[model] = {pk: code for code, pk in self.ids(model).items()}
        return self._codes[model][pk]

    def readable(self, field: Field, cell: Any) -> Any:
        """A cell in the common form as people know it: a foreign key by its code."""
        value = python_value(field, cell)
        return self.code(field.related_model, value) if field.is_relation and value is not None else value
