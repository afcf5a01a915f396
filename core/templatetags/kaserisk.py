"""Filters that every template has without loading them."""

from typing import Any

from django import template

from core import display
from core.i18n import Message

register = template.Library()


@register.filter
def show(value: Any, places: int | None = None) -> str:
    """A number, date, flag or stored message in the reader's formats: `{{ price|show:2 }}`."""
    return display.show(value, places)


@register.filter
def percent(value: Any, places: int | None = None) -> str:
    """A value that is already in percent, with its sign."""
    return display.show_percent(value, places)


@register.filter
def message(stored: dict[str, Any] | None) -> str:
    """A message that was stored with `Message.to_json`."""
    return str(Message.from_json(stored)) if stored else ""
