"""Read-only serializers for the API's answers, declared by naming their fields.

The fields have the names of DRF's own, but only give output: decimals are strings, and times are Almaty's.
A request's body is checked by a form or by DRF's own fields, as `core.api.bodies` describes.
"""

from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from datetime import date
from typing import Any, TypeAlias

from django.db import models
from drf_spectacular.drainage import set_override
from rest_framework import serializers

from core.display import native
from core.exports import as_text
from core.fields import ExactDecimalField
from core.tables import reach

Schema: TypeAlias = dict[str, Any]


def plain(value: Any) -> Any:
    """`value` as JSON, with stored messages in the caller's language."""
    if isinstance(value, Mapping) and (
        not isinstance(value.get("text"), str) or value.keys() - {"text", "params"}
    ):
        return {str(name): plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    value = native(value)
    return value if value is None or isinstance(value, int) else as_text(value)


class Field(serializers.Field):
    """`source` is an ORM-style path or a function of the row; by default, the field's own name."""

    schema: Schema = {}

    def __init__(
        self,
        source: str | Callable[[Any], Any] = "",
        help_text: str = "",
        *,
        allow_null: bool = False,
        many: bool = False,
        choices: Iterable[str] = (),
    ) -> None:
        super().__init__(read_only=True, allow_null=allow_null, help_text=help_text or None)
        self.read, self.many = source, many
        codes = [str(code) for code in choices]
        one = {**self.schema, "enum": [*codes, *[None] * allow_null]} if codes else self.schema
        self.schema = {"type": "array", "items": one} if many else one
        set_override(self, "field", self.schema)

    def get_attribute(self, instance: Any) -> Any:
        return (
            self.read(instance) if callable(self.read) else reach(instance, self.read or str(self.field_name))
        )

    def to_representation(self, value: Any) -> Any:
        return plain(list(value) if self.many else value)


class JSONField(Field):
    """Anything at all."""


class RawJSONField(JSONField):
    """Stored JSON, left exactly as it is."""

    def to_representation(self, value: Any) -> Any:
        return value


class CharField(Field):
    schema = {"type": "string"}


class IntegerField(Field):
    schema = {"type": "integer"}


class BooleanField(Field):
    schema = {"type": "boolean"}


class DateField(Field):
    schema = {"type": "string", "format": "date"}

    def to_representation(self, value: Any) -> Any:
        return value.isoformat() if type(value) is date else super().to_representation(value)


class DateTimeField(Field):
    schema = {"type": "string", "format": "date-time"}


class DecimalField(Field):
    """A decimal keeps the digits that were published."""

    schema = {"type": "string", "format": "decimal"}

    def to_representation(self, value: Any) -> Any:
        return as_text(value) or None


class NestedField(Field):
    """An object of another serializer, or with `many` a list of them."""

    def __init__(
        self, inner: "type[ResponseSerializer]", source: str | Callable[[Any], Any] = "", **options: Any
    ) -> None:
        super().__init__(source, **options)
        self.inner = inner(many=self.many)
        set_override(self, "field", self.inner)

    def to_representation(self, value: Any) -> Any:
        return self.inner.to_representation(value)


class ResponseSerializer(serializers.Serializer):
    """`related` names the relations that its paths follow, so that a list can fetch them with its rows."""

    parts: dict[str, Field] = {}
    related: frozenset[str] = frozenset()

    def get_fields(self) -> dict[str, Any]:
        return deepcopy(self.parts)


_BY_MODEL_FIELD: dict[type, type[Field]] = {
    ExactDecimalField: DecimalField,
    models.FloatField: DecimalField,
    models.IntegerField: IntegerField,
    models.BooleanField: BooleanField,
    models.DateTimeField: DateTimeField,
    models.DateField: DateField,
    models.JSONField: JSONField,
    models.Field: CharField,
}


def serializer(
    name: str,
    model: type[models.Model] | None = None,
    names: str = "",
    /,
    *bases: type[ResponseSerializer],
    **more: str | Field,
) -> type[ResponseSerializer]:
    """A serializer of the fields of `bases`, then of `names`, then of `more`.

    A name or a path takes its type and description from `model`, and without one is a number.
    The name `*` stands for all of the model's fields but its key and relations.
    For example:

        serializer("Price", Price, "date price", code="instrument__code", twice=DecimalField(lambda row: …))
    """
    parts = {key: part for base in bases for key, part in base.parts.items()}
    related = {path for base in bases for path in base.related}
    for key, part in {**_named(model, names), **more}.items():
        if isinstance(part, str):
            related.update(filter(None, [part.rpartition("__")[0]]))
            part = _of_model(model, part)
        parts[key] = part
    return type(name, (ResponseSerializer,), {"parts": parts, "related": frozenset(related), "__doc__": ""})


def _named(model: type[models.Model] | None, names: str) -> dict[str, str | Field]:
    if model is None:
        return {name: DecimalField(allow_null=True) for name in names.split()}
    own = [field.name for field in model._meta.fields if not (field.is_relation or field.primary_key)]
    return {name: name for name in names.replace("*", " ".join(own)).split()}


def _of_model(model: Any, path: str) -> Field:
    null = False
    for name in path.split("__"):
        field = model._meta.get_field(name)
        model, null = field.related_model, null or field.null
    if field.is_relation:  # named by its `…_id`
        field = field.target_field
    kind = next(kind for declared, kind in _BY_MODEL_FIELD.items() if isinstance(field, declared))
    codes = [code for code, _label in field.choices or ()] if kind is CharField else []
    blank = [""] if codes and field.blank and "" not in codes else []
    return kind(
        path, "" if kind is JSONField else str(field.help_text), allow_null=null, choices=codes + blank
    )
