"""Columns for anything that has a key, so that the register, proposals and notices read alike."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.display import NOTHING, show
from core.errors import InvalidInput
from core.i18n import msg
from core.tables import Column, Filter
from riskparams.catalogue import CATALOGUE, Family, Market, Parameter, Unit, Value, parameter
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED, Entry, Keyed

_BARE = {Unit.NUMBER, Unit.COUNT, Unit.PRICE, Unit.FLAG, Unit.CODE}


def with_unit(definition: Parameter, value: Value | None) -> str:
    """A value as every page and document shows it."""
    if value is None or definition.unit in _BARE:
        return show(value)
    if definition.unit is Unit.PERCENT:
        return f"{show(value)}%"
    return format_html('{} <span class="unit">{}</span>', show(value), definition.unit.label)


def stored_value(row: Keyed, stored: str | None) -> str:
    """`with_unit` for a stored value, which may be missing or lifted."""
    return gettext("lifted") if stored == LIFTED else with_unit(row.definition, row.load(stored))


def subject_of(key: Key) -> str:
    """The subject in a few words: an instrument, a group, or the whole market."""
    group = key.group and gettext("group %(code)s") % {"code": key.group}
    participant = key.participant and gettext("participant %(code)s") % {"code": key.participant}
    tenor = key.tenor and gettext("%(days)s d") % {"days": key.tenor}
    parts = (key.instrument or group or gettext("Whole market"), participant, tenor, key.qualifier)
    return " · ".join(str(part) for part in parts if part)


def key_columns(*, link: Callable[[Any], str | None] | None = None, participant: bool = True) -> list[Column]:
    """On the page, the subject and the parameter in words; in exports, each part of the key."""
    parts = [name for name in Key._fields if participant or name != "participant"]
    return [
        Column(
            "subject",
            _("Applies to"),
            lambda row: subject_of(row.key),
            sort="instrument",
            link=link,
            exported=False,
        ),
        Column(
            "name",
            _("Parameter"),
            lambda row: row.definition.label,
            sort="parameter",
            exported=False,
            wide=True,
        ),
        *(Column(name, name, unless_empty(name), on_page=False) for name in parts),
        Column("unit", "unit", lambda row: row.definition.unit.value, on_page=False),
    ]


def unless_empty(name: str) -> Callable[[Any], Any]:
    return lambda row: getattr(row, name) or None


def value_column(name: str, label: Any, field: str = "", **options: Any) -> Column:
    """A stored value: typed in exports, with its unit on the page."""
    field = field or name
    options.setdefault("html", lambda row: stored_value(row, getattr(row, field)))
    return Column(name, label, lambda row: row.load(getattr(row, field)), numeric=True, **options)


def parameter_filter(definitions: Iterable[Parameter]) -> Filter:
    return Filter("parameter", _("Parameter"), [(each.name, each.label) for each in definitions])


def _current_value(entry: Entry) -> str:
    current = entry.current
    if current == entry.value:
        return stored_value(entry, current)
    approved = gettext("%(value)s before a split") % {"value": show(entry.load(entry.value))}
    return format_html('{} <span class="muted">({})</span>', stored_value(entry, current), approved)


def entry_columns(*, public: bool, history: str, decision: str) -> list[Column]:
    """A register entry. `history` and `decision` name the routes that its links lead to."""
    return [
        *key_columns(participant=not public),
        value_column(
            "value", _("Value"), "current", link=lambda entry: entry.history_url(history), html=_current_value
        ),
        Column("effective_from", _("From"), minor=True),
        Column("last_day", _("Last day"), minor=True),
        Column(
            "decision", _("Decision"), link=lambda entry: reverse(decision, args=[entry.decision]), minor=True
        ),
    ]


def history_columns(columns: Iterable[Column]) -> list[Column]:
    """`entry_columns` for one key's history: the key is in the heading, and each value's standing shows."""
    kept = [
        replace(each, link=None if each.name == "value" else each.link, minor=each.name == "last_day")
        for each in columns
        if each.exported
    ]
    return [*kept, NOTE, Column("recorded_at", _("Recorded"), minor=True)]


NOTE = Column(
    "after_override",
    _("Note"),
    "is_fallback",
    html=lambda entry: gettext("Applies after the override ends") if entry.is_fallback else "",
    below=True,
)
OLD_VALUE = value_column(
    "old_value",
    _("Old value"),
    "replaces",
    html=lambda row: stored_value(row, row.replaces) if row.replaces else NOTHING,
)
MARKET_FILTER = Filter("market", _("Market"), Market.choices)


def family_filter(families: Iterable[Family]) -> Filter:
    def narrow(rows: Any, family: str) -> Any:
        return rows.filter(parameter__in=[each.name for each in CATALOGUE.values() if each.family == family])

    return Filter("family", _("Kind"), [(each.value, each.label) for each in families], apply=narrow)


def market_from(request: HttpRequest, default: Market = Market.STOCK) -> Market:
    """The market in the address's query."""
    code = request.GET.get("market") or default
    if code not in set(Market):
        raise InvalidInput(
            msg("“%(value)s” is not one of the choices for %(name)s.", value=code, name="market")
        )
    return Market(code)


def key_from(request: HttpRequest) -> Key:
    """The key that `Keyed.history_url` put in the address."""
    parts = {name: request.GET.get(name, "") for name in ("group", "instrument", "participant", "qualifier")}
    tenor = request.GET.get("tenor", "")
    days = int(tenor) if tenor.isdecimal() and len(tenor) < 7 else 0
    return Key(parameter(request.GET.get("parameter", "")).name, market_from(request), tenor=days, **parts)
