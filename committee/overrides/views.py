from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from committee.overrides.outcomes import outcomes
from committee.overrides.queries import Override, Status, published_overrides
from core import clock
from core.access import Permission, allow
from core.display import NOTHING, badge, show
from core.numbers import round_half_up
from core.tables import Column, Filter, Table, reach
from riskparams.catalogue import Market
from riskparams.register.keys import Key
from riskparams.register.tables import stored_value, subject_of

Row = dict[str, Any]


def _subject(row: Row) -> str:
    item = row["item"]
    link = format_html('<a href="{}">{}</a>', item.get_absolute_url(), subject_of(item.key))
    return format_html('{}<small class="line">{}</small>', link, item.definition.label)


def _value(name: str, label: Any, field: str, **options: Any) -> Column:
    return Column(
        name,
        label,
        lambda row: row["item"].load(getattr(row["item"], field)),
        numeric=True,
        html=lambda row: stored_value(row["item"], getattr(row["item"], field)),
        **options,
    )


def _size(row: Row) -> str:
    size = row["override"].size
    text = NOTHING if size is None else f"{'+' * (size > 0)}{show(size, 0 if abs(size) >= 10 else 1)}%"
    return badge(text, "bad") if row["item"].less_strict else text


def _pair(name: str, label: Any, places: int | None = None, **options: Any) -> list[Column]:
    """A figure under the override, with the same under the calculated value below it."""
    own, other = (f"outcome__{case}__{name}" for case in ("overridden", "calculated"))

    def both(row: Row) -> str:
        if not row["outcome"]:
            return NOTHING
        figures = (show(reach(row, path), places) for path in (own, other))
        return format_html('{}<small class="line">{}</small>', *figures)

    return [
        Column(name, label, own, numeric=True, html=both, **options),
        Column(f"{name}_as_calculated", "", other, on_page=False),
    ]


REPORT = Table(
    "overrides",
    [
        Column("subject", _("Applies to"), "item__instrument", html=_subject, exported=False, wide=True),
        *(Column(name, name, f"item__{name}", on_page=False) for name in Key._fields),
        _value("calculated", _("Calculated"), "calculated", minor=True),
        _value("override", _("Override"), "proposed"),
        Column("size", _("Size"), lambda row: _rounded(row["override"]), numeric=True, html=_size),
        Column("less_strict", "", "item__less_strict", on_page=False),
        Column(
            "first_day",
            _("From"),
            "override__first_day",
            link=lambda row: reverse("decisions:decision", args=[row["override"].decision]),
            minor=True,
        ),
        Column("last_day", "", "item__last_day", on_page=False),
        Column("days_in_force", _("Days in force"), "override__days", numeric=True),
        Column(
            "status",
            _("Status"),
            "override__status__value",
            html=lambda row: badge(row["override"].status.label, "info" * _is_in_force(row["override"])),
            minor=True,
        ),
        Column("days_tested", _("Days tested"), "outcome__overridden__days", numeric=True, minor=True),
        *_pair("breaches", _("Breaches")),
        *_pair("coverage", _("Coverage"), 2, unit="%", minor=True),
        *_pair("average_rate", _("Average rate"), 2, unit="%", minor=True),
        Column("decision", "", "override__decision", on_page=False),
        Column("reason", "", "item__reason", on_page=False),
    ],
    search=["item__instrument", "item__group", "item__reason", "override__decision"],
    filters=[
        Filter("market", _("Market"), Market.choices, "item__market"),
        Filter("status", _("Status"), Status.choices, "override__status"),
    ],
    empty=_("No published decision has an override."),
)


def _rounded(override: Override) -> Any:
    return override.size and round_half_up(override.size, 4)


def _is_in_force(override: Override) -> bool:
    return override.status is Status.IN_FORCE


@allow(Permission.READ)
def report(request: HttpRequest) -> HttpResponse:
    overrides = published_overrides(clock.today())
    fared = outcomes(overrides)
    rows = [{"override": each, "item": each.item, "outcome": fared.get(each.item.pk)} for each in overrides]
    compared = [(each.overridden, each.calculated) for each in fared.values() if each.calculated]
    page = {
        "title": _("How overrides fared"),
        "table": REPORT.bind(request, rows),
        "totals": [
            (_("Overrides"), len(overrides)),
            (_("In force"), sum(map(_is_in_force, overrides))),
            (
                _("Overrides less strict than the calculation"),
                sum(each.item.less_strict for each in overrides),
            ),
            (_("Breaches avoided"), sum(max(other.breaches - own.breaches, 0) for own, other in compared)),
            (_("Breaches added"), sum(max(own.breaches - other.breaches, 0) for own, other in compared)),
        ],
    }
    return render(request, "committee/overrides/report.html", page)
