"""A request's body, checked by the form of the matching page, or by a serializer where it nests."""

import json
from collections.abc import Mapping
from enum import EnumType
from typing import IO, Any, TypeAlias

from django import forms
from django.http import QueryDict
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.parsers import JSONParser
from rest_framework.serializers import Serializer

from core.api.serializers import BooleanField, CharField, DateField, DecimalField, IntegerField, Schema
from core.errors import InvalidInput
from core.forms import check_year
from core.i18n import msg

Body: TypeAlias = type[forms.Form] | type[Serializer]

MOST_JSON_BYTES = 10_000_000


class ExactJsonParser(JSONParser):
    """A fraction stays the text that was sent, so it never passes through a float."""

    def parse(self, stream: IO[bytes], media_type: object = None, parser_context: object = None) -> Any:
        sent = stream.read(MOST_JSON_BYTES + 1)
        if len(sent) > MOST_JSON_BYTES:
            raise InvalidInput(msg("The upload is larger than %(size)s MB.", size=MOST_JSON_BYTES // 10**6))
        try:
            data = json.loads(sent, parse_float=str, parse_constant=str)
            json.dumps(data, ensure_ascii=False).encode()  # half of a surrogate pair cannot be stored
        except (ValueError, RecursionError) as error:
            raise InvalidInput(msg("The body is not valid JSON: %(reason)s", reason=str(error))) from None
        return data


def values_of(body: Body, data: Any, *, partial: bool = False) -> dict[str, Any]:
    """The checked values. A `partial` body needs only what the page hides in its form, such as `seen`."""
    if not isinstance(data, Mapping):
        raise InvalidInput(msg("The body must be a JSON object."))
    _check_names(data, body().fields)
    if issubclass(body, Serializer):
        serializer = body(data=data, partial=partial)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)
    return _through_form(body, data.dict() if isinstance(data, QueryDict) else data, partial)


def _check_names(data: Mapping[str, Any], fields: Mapping[str, object]) -> None:
    for name in data.keys() - fields.keys():
        raise InvalidInput(
            msg(
                "There is no field “%(value)s”. Fields: %(names)s.",
                value=name,
                names=", ".join(fields) or "—",
            )
        )


def day_input(**options: Any) -> serializers.DateField:
    """A day in a serializer's body."""
    return serializers.DateField(validators=[check_year], **options)


class StrictSerializer(Serializer):
    """A nested object in which a misspelt field is an error."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            _check_names(data, self.fields)
        return super().to_internal_value(data)


def _through_form(form_class: type[forms.Form], data: Mapping[str, Any], partial: bool) -> dict[str, Any]:
    typed: dict[str, Any] = {}
    form = form_class(data=typed, files=typed)  # type: ignore[arg-type]
    for name, field in list(form.fields.items()):
        if name in data:
            typed[name] = _as_typed(name, field, data[name])
        elif partial and not field.widget.is_hidden:
            del form.fields[name]
        elif field.initial is not None:
            typed[name] = form[name].initial
    return checked(form)


def checked(form: forms.Form) -> dict[str, Any]:
    """A bound form's values, or its faults as the API gives them."""
    if not form.is_valid():
        raise ValidationError({name: list(map(str, errors)) for name, errors in form.errors.items()})
    return form.cleaned_data


def _is_flag(field: forms.Field) -> bool:
    return isinstance(field, forms.BooleanField) or (
        isinstance(field, forms.TypedChoiceField) and fixed_codes(field.choices) == ["yes", "no"]
    )


def fixed_codes(choices: Any) -> list[str]:
    """The codes of choices that cannot come from the database. The schema is public, and is made once."""
    choices = getattr(choices, "func", choices)
    if callable(choices) and isinstance(getattr(choices, "__self__", None), EnumType):
        choices = choices()
    return [str(code) for code, _label in choices if code != ""] if isinstance(choices, list | tuple) else []


def _as_typed(name: str, field: forms.Field, value: Any) -> Any:
    """What a browser would have sent for the value. A form would take any text for true."""
    if value is None:
        return None
    if _is_flag(field):
        if isinstance(value, bool):
            return value if isinstance(field, forms.BooleanField) else "yes" if value else "no"
    elif isinstance(field, forms.FileField):
        if hasattr(value, "read"):
            return value
    elif isinstance(field, forms.MultipleChoiceField):
        if isinstance(value, list) and all(isinstance(each, str) for each in value):
            return value
    elif type(value) in (str, int):
        return str(value)
    wanted = _field_schema(field)
    raise ValidationError({name: [str(msg("This must be of the type “%(type)s”.", type=wanted["type"]))]})


def has_file(body: Body | None) -> bool:
    return any(isinstance(field, forms.FileField) for field in getattr(body, "base_fields", {}).values())


_BY_FORM_FIELD: dict[type, Schema] = {
    forms.FileField: {"type": "string", "format": "binary"},
    forms.DateField: DateField.schema,
    forms.DecimalField: DecimalField.schema,
    forms.FloatField: DecimalField.schema,
    forms.IntegerField: IntegerField.schema,
    forms.Field: CharField.schema,
}


def _field_schema(field: forms.Field) -> Schema:
    if _is_flag(field):
        return BooleanField.schema
    one = next(schema for kind, schema in _BY_FORM_FIELD.items() if isinstance(field, kind))
    if codes := fixed_codes(getattr(field, "choices", ())):
        one = {**one, "enum": codes}
    if length := getattr(field, "max_length", None):
        one = {**one, "maxLength": length}
    return {"type": "array", "items": one} if isinstance(field, forms.MultipleChoiceField) else one


def form_schema(form_class: type[forms.Form], *, partial: bool) -> Schema:
    """The form as OpenAPI describes a body."""
    fields = form_class().fields
    properties = {
        name: {
            **_field_schema(field),
            "description": ". ".join(str(each) for each in (field.label, field.help_text) if each),
        }
        for name, field in fields.items()
    }
    required = [
        name
        for name, field in fields.items()
        if field.required and field.initial is None and (field.widget.is_hidden or not partial)
    ]
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return {**schema, "required": required} if required else schema
