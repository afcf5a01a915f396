from dataclasses import dataclass
from typing import Any

from django.db.models import F
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from committee.disclosures.queries import published_disclosures
from core import clock
from core.access import public_cached
from core.display import show, show_percent
from core.forms import day_from
from core.tables import Column, Table
from public.parameters import queries
from public.parameters.views import COLUMNS
from riskparams.catalogue import CATALOGUE, Market, Unit
from riskparams.register import tables
from riskparams.register.models import Entry
from riskparams.register.queries import snapshot
from riskparams.register.snapshot import Snapshot

CHANGES = Table(
    "parameter-changes",
    [
        Column("effective_from", _("From")),
        *tables.key_columns(
            link=lambda entry: entry.history_url("public_parameters:history"), participant=False
        ),
        tables.OLD_VALUE,
        tables.value_column("new_value", _("New value"), "value"),
        COLUMNS[-1],
    ],
    empty=_("No parameter of the whole market has changed since it was adopted."),
    prefix="changes",
    per_page=10,
)


@dataclass(frozen=True)
class Worded:
    """The market's values as the text quotes them. A default that awaits a decision is not public."""

    values: Snapshot

    def __getitem__(self, name: str) -> str:
        definition, found = CATALOGUE[name], self.values.find(name)
        value: Any = (
            found.value
            if found
            else None
            if definition.is_illustrative(self.values.market)
            else definition.default
        )
        return show_percent(value) if definition.unit is Unit.PERCENT else show(value)


@public_cached
def method(request: HttpRequest) -> HttpResponse:
    market, day = tables.market_from(request), day_from(request) or clock.today()
    whole = {"market": market, "instrument": "", "group": ""}
    in_force = Table(
        f"method-{market}-{day}",
        COLUMNS,
        empty=_("No published value is in force on this day."),
        per_page=100,
    )
    changes = queries.listed(Entry.objects.filter(**whole)).exclude(replaces="").exclude(replaces=F("value"))
    page = {
        "title": _("How margin is calculated"),
        "market": market,
        "markets": list(Market),
        "day": day,
        "value": Worded(snapshot(market, day, instruments=())),
        "disclosures": published_disclosures(market),
        "changes": CHANGES.bind(request, changes.order_by("-effective_from", "-pk")),
        "parameters": in_force.bind(request, queries.published(day).filter(**whole)),
    }
    return render(request, "public/method/method.html", page)
