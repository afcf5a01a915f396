"""Lets a higher layer add a section to a lower layer's page, which cannot import it."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

from django.http import HttpRequest
from django.utils.safestring import SafeString

Panel = TypeVar("Panel", bound=Callable[..., SafeString | None])

_SLOTS: dict[str, list[tuple[int, Callable[..., SafeString | None]]]] = defaultdict(list)


def panel(slot: str, *, order: int = 50) -> Callable[[Panel], Panel]:
    """Register `draw(request, subject)`, which returns rendered HTML, or None when it has nothing to show."""

    def register(draw: Panel) -> Panel:
        _SLOTS[slot].append((order, draw))
        _SLOTS[slot].sort(key=lambda entry: entry[0])
        return draw

    return register


def panels(slot: str, request: HttpRequest, subject: Any = None) -> list[SafeString]:
    """The sections for a page. Call it in the view, so that their tables can answer with a download."""
    return [html for _order, draw in _SLOTS[slot] if (html := draw(request, subject))]
