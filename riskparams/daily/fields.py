"""The numeric columns of the daily tables. A field's class states its unit, and so how it is stored."""

from typing import Any, TypeVar

from core.fields import ExactDecimalField

_Set = TypeVar("_Set", contravariant=True)
_Get = TypeVar("_Get", covariant=True)


class _UnitField(ExactDecimalField[_Set, _Get]):
    def deconstruct(self) -> Any:
        """A unit changes nothing in the database, so migrations see a plain decimal."""
        name, _, args, kwargs = super().deconstruct()
        return name, "core.fields.ExactDecimalField", args, kwargs


class RateField(_UnitField[_Set, _Get]):
    """A fraction in a run's results, which is stored in percent."""


class PriceField(_UnitField[_Set, _Get]):
    """A price, stored with as many decimal places as the results give in their column named by `places`."""

    def __init__(self, *args: Any, places: str = "places", **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.places = places


class QuotedField(PriceField[_Set, _Get]):
    """In its row's `unit`: a price, or a rate where that unit is `rate`."""
