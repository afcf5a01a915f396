"""The register's pages for those who are signed in."""

from datetime import timedelta
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from core import clock
from core.access import Permission, allow
from core.forms import day_from
from core.tables import Column, Filter, Table
from riskparams.catalogue import CATALOGUE, Family, Market, Parameter, Scope, parameters_of
from riskparams.register import queries, tables

COLUMNS = tables.entry_columns(public=False, history="register:history", decision="decisions:decision")
DEFAULTS = Table(
    "defaults",
    [
        Column("parameter", _("Parameter"), "name", html=lambda each: each.label),
        Column(
            "default",
            _("Illustrative default"),
            numeric=True,
            html=lambda each: tables.with_unit(each, each.default),
        ),
    ],
    prefix="defaults",
    per_page=100,
)


def _listed(members: Any, order: Any) -> str:
    return ", ".join(str(each.label) for each in order if each in members)


def _in_market(rows: list[Parameter], market: str) -> list[Parameter]:
    return [each for each in rows if market in each.markets]


def _named(definition: Parameter) -> str:
    """Under the label, the name that files and the API use, and the markets unless it is all of them."""
    markets = "" if set(definition.markets) == set(Market) else _listed(definition.markets, Market)
    return format_html(
        '{}<small class="line"><code>{}</code> {}</small>', definition.label, definition.name, markets
    )


CATALOGUE_TABLE = Table(
    "catalogue",
    [
        Column("label", _("Parameter"), html=_named, wide=True),
        Column("name", _("Name"), on_page=False),
        Column("symbol", _("Symbol"), minor=True),
        Column("working", _("Applies without a decision"), minor=True),
        Column(
            "default",
            _("Default"),
            numeric=True,
            html=lambda each: tables.with_unit(each, each.default),
        ),
        Column("unit", _("Unit"), on_page=False),
        Column("low", _("Minimum"), numeric=True, minor=True),
        Column("high", _("Maximum"), numeric=True, minor=True),
        Column(
            "markets",
            _("Markets"),
            lambda each: ", ".join(m for m in Market if m in each.markets),
            on_page=False,
        ),
        Column("scopes", _("Set for"), lambda each: _listed(each.scopes, Scope), minor=True),
        Column("article", _("Article")),
    ],
    search=["name", "label", "symbol"],
    filters=[
        Filter("family", _("Kind"), Family.choices),
        Filter("market", _("Market"), Market.choices, apply=_in_market),
    ],
    per_page=100,
)


@allow(Permission.READ)
def in_force(request: HttpRequest) -> HttpResponse:
    market, day, known_on = (
        tables.market_from(request),
        day_from(request) or clock.today(),
        day_from(request, "known"),
    )
    known_at = clock.at(known_on + timedelta(days=1)) - timedelta(microseconds=1) if known_on else None
    table = Table(
        f"register-{market}-{day}",
        COLUMNS,
        search=["instrument", "group", "participant", "decision"],
        counted=False,
        filters=[tables.family_filter(Family), tables.parameter_filter(parameters_of(market))],
        empty=_("No value is in force on this day. Values enter the register when a decision is published."),
    )
    defaults = queries.unadopted(queries.snapshot(market, day, known_at, instruments=()))
    context = {
        "title": _("Register"),
        "market": market,
        "markets": list(Market),
        "day": day,
        "known_on": known_on,
        "table": table.bind(request, queries.in_force(day, known_at).filter(market=market)),
        "defaults": defaults and DEFAULTS.bind(request, defaults),
    }
    return render(request, "riskparams/register/in_force.html", context)


@allow(Permission.READ)
def history(request: HttpRequest) -> HttpResponse:
    key = tables.key_from(request)
    table = Table("history", tables.history_columns(COLUMNS), empty=_("No decision has set this value."))
    context = {
        "title": f"{CATALOGUE[key.parameter].label}: {tables.subject_of(key)}",
        "intro": Market(key.market).label,
        "table": table.bind(request, queries.history(key)),
    }
    return render(request, "core/list_page.html", context)


@allow(Permission.READ)
def catalogue(request: HttpRequest) -> HttpResponse:
    context = {
        "title": _("Parameter catalogue"),
        "intro": _(
            "The methodologies give no values. Most defaults are illustrative until a decision adopts them."
        ),
        "table": CATALOGUE_TABLE.bind(request, list(CATALOGUE.values())),
    }
    return render(request, "core/list_page.html", context)
