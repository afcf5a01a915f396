"""Lets a higher layer add a section to a lower layer's page, which cannot import it."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.http import HttpRequest
from django.utils.safestring import SafeString

Draw = Callable[..., SafeString | None]
Panel = TypeVar("Panel", bound=Draw)

SLOTS: dict[str, list[tuple[int, Draw]]] = {
    "home": [],  # the first page after signing in; there is no subject
    "instrument": [],  # an `Instrument`'s page in the workspace
    "public_instrument": [],  # an `Instrument`'s public page
    "bond": [],  # a bond's page; the subject is its `Instrument`
    "explanation": [],  # below the explanation of a number
    "unadopted": [],  # beside the reasons why an `EndOfDay` cannot be published
    "day": [],  # an `EndOfDay`'s page, below its checks
    "batch": [],  # the page of a held `Batch` or a correction, above the figures that it changes
    "proposal_top": [],  # a `Proposal`'s page, above its items
    "proposal": [],  # a `Proposal`'s page, below its items
    "item": [],  # the page of a proposal's `Item`
}
"""Every place where a page takes panels, with the panels registered for it and their order."""


def panel(slot: str, *, order: int = 50) -> Callable[[Panel], Panel]:
    """Register `draw(request, subject)`, which returns rendered HTML, or None when it has nothing to show."""
    registered = _registered(slot)

    def register(draw: Panel) -> Panel:
        registered.append((order, draw))
        registered.sort(key=lambda entry: entry[0])
        return draw

    return register


def panels(slot: str, request: HttpRequest, subject: Any = None) -> list[SafeString]:
    """The sections for a page. Call it in the view, so that their tables can answer with a download."""
    return [html for _order, draw in _registered(slot) if (html := draw(request, subject))]


def _registered(slot: str) -> list[tuple[int, Draw]]:
    if slot not in SLOTS:
        raise ValueError(f"There is no panel slot {slot!r}. The slots are: {', '.join(SLOTS)}.")
    return SLOTS[slot]
