"""Translatable text for code that imports no Django, and for text that is stored."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any, Self

_ISO_DAY = re.compile(r"\d{4}-\d{2}-\d{2}")

_FRACTION = re.compile(r"-?\d+\.\d+")

_translate: Callable[[str], str] = str
_show_day: Callable[[date], str] = date.isoformat
_show_number: Callable[[str], str] = str


def use_language(
    translate: Callable[[str], str], show_day: Callable[[date], str], show_number: Callable[[str], str]
) -> None:
    """Say how to translate text, and write days and numbers. Django's ways are installed at start-up."""
    global _translate, _show_day, _show_number
    _translate, _show_day, _show_number = translate, show_day, show_number


def gettext(text: str) -> str:
    """`text` in the active language."""
    return _translate(text)


@dataclass(frozen=True)
class Message:
    """An English template and its values, put into the reader's language only when shown."""

    template: str
    params: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def __str__(self) -> str:
        text = gettext(self.template) if self.template else ""
        return (
            text % {name: _shown(name, value) for name, value in self.params.items()} if self.params else text
        )

    def to_json(self) -> dict[str, Any]:
        """A form fit for a JSON column."""
        params = {name: _storable(value) for name, value in self.params.items()}
        return {"text": self.template, "params": params} if params else {"text": self.template}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Message:
        """The message that `to_json` stored."""
        params = stored.get("params", {})
        return cls(
            stored["text"], {k: cls.from_json(v) if isinstance(v, dict) else v for k, v in params.items()}
        )


def msg(template: str, /, **params: object) -> Message:
    """Mark `template` for translation: `msg("No price for %(code)s.", code=code)`."""
    return Message(template, params)


def _shown(name: str, value: object) -> object:
    """Days and fractions take the reader's format, except in `value`, which quotes a person's input."""
    text = format(value, "f") if isinstance(value, Decimal) else str(value)
    if name == "value":
        return text
    if _ISO_DAY.fullmatch(text):
        with suppress(ValueError):
            return _show_day(date.fromisoformat(text))
    return _show_number(text) if _FRACTION.fullmatch(text) else text


def _storable(value: object) -> object:
    if isinstance(value, Message):
        return value.to_json()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Decimal):
        return format(value, "f")
    return value if type(value) is int else str(value)


class Labelled(StrEnum):
    """A closed set of codes, each with a translatable label: `STOCK = "stock", msg("Stock market")`."""

    label: Message

    def __new__(cls, code: str, label: Message | None = None) -> Self:
        member = str.__new__(cls, code)
        member._value_ = code
        member.label = label or Message(code)
        return member

    @classmethod
    def choices(cls) -> list[tuple[str, str]]:
        """Codes and labels in the active language. Pass the method itself as a field's `choices`."""
        return [(member.value, str(member.label)) for member in cls]
