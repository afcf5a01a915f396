"""The tables of proposals and of their items."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html, format_html_join, strip_tags
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from committee.proposals.declaring import KINDS
from committee.proposals.doubts import doubts_of, sharp_change
from committee.proposals.models import Attention, Edit, Item, Proposal, Source, State
from committee.proposals.queries import mentioning
from core.display import NOTHING, badge, show
from core.i18n import Message
from core.tables import Column, Filter, Table
from riskparams.catalogue import CATALOGUE, Unit
from riskparams.register.tables import (
    MARKET_FILTER,
    key_columns,
    parameter_filter,
    stored_value,
    value_column,
)

STATE_TONES = {State.IN_VOTE: "info", State.APPROVED: "warn", State.PUBLISHED: "good", State.REJECTED: "bad"}
VIEWS = {
    "missing": (_("No value"), "bad", [Attention.NO_VALUE]),
    "overrides": (_("Overrides"), "warn", [Attention.LESS_STRICT, Attention.OVERRIDE]),
    "flagged": (_("Flagged"), "warn", [Attention.FLAGGED]),
    "large": (_("Large changes"), "", [Attention.LARGE_CHANGE]),
    "changed": (_("Other changes"), "", [Attention.CHANGE]),
    "new": (_("New values"), "", [Attention.NEW]),
    "defaults": (_("Defaults to adopt"), "", [Attention.DEFAULT]),
    "same": (_("Unchanged"), "", [Attention.SAME]),
    "out": (_("Taken out"), "", [Attention.TAKEN_OUT]),
}
"""Each item is in exactly one: its label, its tone, and the ranks of attention that it covers."""


def state_badge(proposal: Proposal) -> str:
    state = State(proposal.state)
    return badge(state.label, STATE_TONES.get(state, ""))


def kind_filter(lookup: str = "kind") -> Filter:
    return Filter("kind", _("Kind"), lambda: [(kind.name, kind.label) for kind in KINDS.values()], lookup)


PROPOSALS = Table(
    "proposals",
    [
        Column("number", _("No."), "label", sort="pk", minor=True),
        Column("title", _("Proposal"), str, sort="title", link=Proposal.get_absolute_url),
        Column("kind", _("Kind"), on_page=False),
        Column("market", _("Market"), html=lambda proposal: proposal.get_market_display(), minor=True),
        Column("state", _("State"), html=state_badge),
        Column("effective_from", _("Takes effect on"), minor=True),
        Column("created_at", _("Drafted"), minor=True),
    ],
    search=mentioning,
    filters=[Filter("state", _("State"), State.choices), kind_filter(), MARKET_FILTER],
    empty=_("There is no proposal yet. Start one with “New proposal”."),
)


def explanation_url(proposal: Proposal, item: Item) -> str | None:
    if not (proposal.run_id and item.explains):
        return None
    return f"{reverse('explain:run', args=[proposal.run_id, item.explains])}?at={item.parameter}"


def wants_table(request: HttpRequest) -> bool:
    """Whether the address of a proposal's page asks for its full table, in place of the brief."""
    return not {"table", "view", "parameter", "q", "sort", "page", "format"}.isdisjoint(request.GET)


def change_of(item: Item) -> str:
    """The move from the value in force: in points for a rate, else in percent of that value."""
    if not (item.in_force and item.proposed and item.change and item.definition.is_numeric):
        return ""
    old, new = Decimal(item.in_force), Decimal(item.proposed)
    sign = "+" if new > old else "−"
    if item.definition.unit is Unit.PERCENT:
        return gettext("%(points)s pp") % {"points": sign + show(abs(new - old))}
    return f"{sign}{show(item.change * 100, 0 if item.change >= 0.1 else 1)}%" if old else ""


def marks_of(item: Item) -> str:
    """Badges for whatever sets the item apart."""
    marks: list[tuple[Any, str]] = []
    if item.edit:
        marks.append((Edit(item.edit).label, "warn" if item.edit == Edit.OVERRIDE else ""))
    if item.edit != Edit.TAKEN_OUT:
        if item.is_carried:
            marks.append((gettext("Carried from %(number)s") % {"number": item.carried_from}, "info"))
        if item.proposed is None:
            marks.append((gettext("No value"), "bad"))
        if item.less_strict:
            marks.append((gettext("Less strict"), "bad"))
        if item.source == Source.DEFAULT:
            marks.append((Source.DEFAULT.label, ""))
        if item.last_day:
            marks.append((gettext("until %(day)s") % {"day": show(item.last_day)}, "info"))
    return format_html_join(" ", "{}", ((badge(*mark),) for mark in marks))


def flags_of(item: Item) -> list[str]:
    stored = [Message.from_json(flag) for flag in item.flags or ()]
    doubts = [] if stored and item.source == Source.ENTERED else doubts_of(item)
    return [str(each) for each in (*stored, *doubts, sharp_change(item)) if each]


def open_flags(item: Item) -> list[str]:
    """Its flags, less those that an expert's value has answered."""
    return (
        [str(doubt) for doubt in doubts_of(item)] if item.edit and item.calculated is None else flags_of(item)
    )


def _remarks(item: Item) -> str:
    own = [] if item.edit == Edit.FOLLOWS else [show(item.method), show(item.reason)]
    flags = open_flags(item)
    lines = format_html_join(
        "", '<small class="line">{}</small>', ((line,) for line in (*own, *flags) if line)
    )
    return format_html("{}{}", marks_of(item), lines)


def _proposed(item: Item) -> str:
    """A phone has no room for the other columns, so the value in force goes under the proposed one."""
    value = NOTHING if item.edit == Edit.TAKEN_OUT else stored_value(item, item.proposed)
    was = (
        gettext("was %(value)s") % {"value": strip_tags(stored_value(item, item.in_force))}
        if item.change
        else ""
    )
    return format_html('<b>{}</b><small class="line phone-only">{}</small>', value, was)


def _in_view(items: QuerySet[Item], name: str) -> QuerySet[Item]:
    return items.filter(attention__in=VIEWS[name][2])


def _row_class(item: Item) -> str:
    if item.attention == Attention.TAKEN_OUT:
        return "quiet"
    return (
        "bad"
        if item.attention <= Attention.LESS_STRICT
        else "warn"
        if item.attention <= Attention.FLAGGED
        else ""
    )


def item_table(
    proposal: Proposal, revision: int = 0, evidence: Mapping[int, str] | None = None, **options: Any
) -> Table:
    """In force, calculated and proposed side by side. Its export is the sheet that `sheets` reads back."""
    kind = proposal.rules
    columns = [
        *key_columns(link=Item.get_absolute_url, participant=not kind.public),
        value_column("in_force", _("In force"), minor=True),
        value_column(
            "calculated", _("Calculated"), link=lambda item: explanation_url(proposal, item), minor=True
        ),
        value_column("proposed", _("Proposed"), html=_proposed),
        Column("change", _("Change"), html=change_of, numeric=True, minor=True, exported=False),
        Column("effective_from", _("From"), on_page=kind.back_dated, exported=kind.back_dated),
        Column("last_day", "last_day", on_page=False),
        Column("reason", "reason", on_page=False),
        Column("edit", "edit", on_page=False),
        Column("flags", "flags", lambda item: " ".join(flags_of(item)), on_page=False),
        Column("revision", "revision", lambda _item: revision, on_page=False),
        Column("remarks", _("Remarks"), _remarks, sort="attention", exported=False, below=True, wide=True),
    ]
    if evidence is not None:
        columns.append(
            Column(
                "evidence", _("Evidence"), lambda item: evidence.get(item.pk, ""), exported=False, minor=True
            )
        )
    definitions = [
        each
        for name, each in CATALOGUE.items()
        if (name in kind.parameters or proposal.run_id) and proposal.market in each.markets
    ]
    filters = [
        Filter("view", _("Items"), [(name, view[0]) for name, view in VIEWS.items()], apply=_in_view),
        parameter_filter(definitions),
    ]
    defaults: dict[str, Any] = {
        "search": ["instrument", "group", "participant"],
        "filters": filters,
        "row_class": _row_class,
    }
    return Table(f"proposal-{proposal.pk}", columns, **(defaults | options))
