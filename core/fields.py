"""Model fields."""

from decimal import Decimal
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models.functions import Cast

from core.forms import NumberField
from core.numbers import to_decimal

_Set = TypeVar("_Set", contravariant=True)
_Get = TypeVar("_Get", covariant=True)

if TYPE_CHECKING:
    _Field = models.Field[_Set, _Get]
else:

    class _Field(models.Field, Generic[_Set, _Get]):
        """Django's field is generic only in its stubs."""


class ExactDecimalField(_Field[_Set, _Get]):
    """A decimal that comes back digit for digit, trailing zeros included.

    Django's own field passes through a float on SQLite. This one is text on every database, so SQL must not
    compare, sum or order it directly: use `as_number`.
    """

    _pyi_private_set_type: Decimal | int | str
    _pyi_private_get_type: Decimal
    _pyi_lookup_exact_type: Decimal | int | str
    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "ExactDecimalField"

    def db_type(self, connection: BaseDatabaseWrapper) -> str:
        return "text"

    def from_db_value(self, value: str | None, *_: object) -> Decimal | None:
        return self.to_python(value)

    def to_python(self, value: Any) -> Decimal | None:
        if value is None:
            return None
        return Decimal(value) if isinstance(value, str) else to_decimal(value)

    def get_prep_value(self, value: Any) -> str | None:
        number = self.to_python(value)
        if number is not None and not number.is_finite():
            raise ValueError(f"{self.name} cannot store {number}")
        return None if number is None else format(number, "f")

    def get_lookup(self, lookup_name: str) -> Any:
        if lookup_name in ("gt", "gte", "lt", "lte", "range"):
            raise TypeError(f"{self.name} is stored as text: compare as_number({self.name!r}) instead")
        return super().get_lookup(lookup_name)

    def formfield(self, form_class: Any = None, choices_form_class: Any = None, **kwargs: Any) -> Any:
        return super().formfield(form_class or NumberField, choices_form_class, **kwargs)


def as_number(field: str) -> Cast:
    """An `ExactDecimalField` as SQL can order or compare it."""
    return Cast(field, models.FloatField())
