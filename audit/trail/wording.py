"""Putting a stored event into the reader's words."""

import re
from collections import defaultdict
from typing import Any

from django.utils.text import Truncator

from audit.trail.models import Event
from audit.trail.services import EVENT_KINDS
from core.display import show
from core.i18n import Message, gettext


def sentence(event: Event) -> str:
    """What happened. An event of a kind that this version no longer declares shows its kind's name."""
    kind = EVENT_KINDS.get(event.kind)
    if kind is None:
        return event.kind
    values = {"subject": event.subject, "actor": event.actor, **event.params}
    shown = defaultdict(lambda: "?", {name: in_words(value) for name, value in values.items()})
    try:
        return gettext(kind.sentence.template) % shown
    except (TypeError, ValueError):
        return event.kind


def in_words(value: Any) -> str:
    """A stored value as text."""
    if isinstance(value, dict):
        if "text" in value and value.keys() <= {"text", "params"}:
            return str(Message.from_json(value)) if "params" in value else gettext(str(value["text"]))
        return "; ".join(f"{name}: {in_words(item)}" for name, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(in_words, value))
    if isinstance(value, bool):
        return show(value)
    return "" if value is None else str(value)


def changes(event: Event) -> list[tuple[str, str, str]]:
    """Each recorded field with its value before and after."""
    before, after = (
        side if isinstance(side, dict) else {} if side is None else {"": side}
        for side in (event.before, event.after)
    )
    return [(name, in_words(before.get(name)), in_words(after.get(name))) for name in sorted(before | after)]


def kind_in_words(name: str) -> str:
    """What events of a kind say, with gaps for their details."""
    kind = EVENT_KINDS.get(name)
    if kind is None:
        return name
    outline = re.sub(r"…(\W*…)+", "…", re.sub(r"%\(\w+\)s", "…", gettext(kind.sentence.template)))
    return Truncator(outline.replace("….", "…").removesuffix(".")).chars(70)
