from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from committee.decisions.models import Notice
from committee.decisions.queries import entries_of, public_notices
from committee.proposals.declaring import KINDS
from core import clock
from core.access import public_cached
from core.charts import chart
from core.forms import day_from
from core.tables import Column, Table
from public.log.queries import notice_entry
from public.parameters import queries
from public.parameters.charts import step_line
from riskparams.catalogue import CATALOGUE, Family, Market, Scope, parameters_of
from riskparams.register import tables

COLUMNS = tables.entry_columns(
    public=True, history="public_parameters:history", decision="public_parameters:notice"
)
NOTICES = Table(
    "notices",
    [
        Column("decision", _("Decision"), "decision__number", link=Notice.get_absolute_url),
        Column("kind", _("Subject"), html=lambda notice: KINDS[notice.kind].label),
        Column("market", _("Market"), html=lambda notice: Market(notice.market).label, minor=True),
        Column("effective_from", _("Takes effect on")),
        Column("published_at", _("Published"), minor=True),
    ],
    search=["decision__number"],
    filters=[tables.MARKET_FILTER],
    empty=_("Nothing has been published yet."),
)
COMING = Table(
    "coming",
    [
        Column("effective_from", _("From")),
        Column("market", _("Market"), html=lambda entry: Market(entry.market).label, minor=True),
        *tables.key_columns(
            link=lambda entry: entry.history_url("public_parameters:history"), participant=False
        ),
        tables.OLD_VALUE,
        tables.value_column("new_value", _("New value"), "value"),
        Column("last_day", _("Last day"), minor=True),
        COLUMNS[-1],
    ],
    search=queries.searched,
    filters=[tables.MARKET_FILTER],
    empty=_("Every decision is already in force."),
)


@public_cached
def coming(request: HttpRequest) -> HttpResponse:
    page = {
        "title": _("Decided, not yet in force"),
        "table": COMING.bind(request, queries.coming(clock.today())),
    }
    return render(request, "public/parameters/notices.html", page)


@public_cached
def parameters(request: HttpRequest) -> HttpResponse:
    market, day = tables.market_from(request), day_from(request) or clock.today()
    entries = queries.published(day).filter(market=market)
    approved = [each for each in parameters_of(market, Family.APPROVED) if Scope.INSTRUMENT in each.scopes]
    nothing = _("No published value is in force on this day.")
    own = Table(
        f"parameters-{market}-{day}",
        COLUMNS,
        search=queries.searched,
        filters=[tables.parameter_filter(approved)],
        counted=False,
        empty=nothing,
    )
    shared = Table(
        f"market-parameters-{market}-{day}",
        COLUMNS,
        filters=[tables.family_filter(queries.FAMILIES)],
        empty=nothing,
        prefix="market",
        per_page=100,
    )
    context = {
        "title": _("Risk parameters"),
        "market": market,
        "markets": list(Market),
        "day": day,
        "table": own.bind(request, entries.filter(instrument__gt="")),
        "market_table": shared.bind(request, entries.filter(instrument="")),
        "coming": public_notices()
        .filter(market=market, effective_from__gt=day)
        .order_by("effective_from")
        .first(),
    }
    return render(request, "public/parameters/parameters.html", context)


@public_cached
def history(request: HttpRequest) -> HttpResponse:
    key = tables.key_from(request)._replace(participant="")
    definition, entries = CATALOGUE[key.parameter], queries.published_history(key)
    title = f"{definition.label}: {tables.subject_of(key)}"
    table = Table(
        "history", tables.history_columns(COLUMNS), empty=_("No decision has set this value.")
    ).bind(request, entries)
    context: dict[str, Any] = {
        "title": title,
        "market": Market(key.market),
        "definition": definition,
        "table": table,
    }
    if definition.is_numeric and table.page.paginator.count > 1:
        context["chart"] = chart(
            [step_line(list(entries), str(definition.label))],
            title,
            height=240,
            yaxis_title=str(definition.unit.label),
            yaxis_rangemode="tozero",
        )
    return render(request, "public/parameters/history.html", context)


@public_cached
def notices(request: HttpRequest) -> HttpResponse:
    return render(
        request,
        "public/parameters/notices.html",
        {"title": _("Notices"), "table": NOTICES.bind(request, public_notices())},
    )


@public_cached
def notice(request: HttpRequest, number: str) -> HttpResponse:
    shown = get_object_or_404(public_notices(), decision__number=number)
    columns = [
        *tables.key_columns(
            link=lambda entry: entry.history_url("public_parameters:history"), participant=False
        ),
        tables.OLD_VALUE,
        tables.value_column("new_value", _("New value"), "value"),
        Column("effective_from", _("From"), minor=True),
        Column("last_day", _("Last day")),
        tables.NOTE,
    ]
    table = Table(f"notice-{number}", columns, search=queries.searched, per_page=100)
    values = entries_of(shown.decision).filter(participant="")
    changed, is_whole = queries.changed(values), any(request.GET.get(name) for name in ("all", "format", "q"))
    counts = {"values": values.filter(is_fallback=False).count(), "changed": changed.count()}
    context = {
        **counts,
        "is_whole": is_whole or not counts["changed"],
        "title": _("Decision %(number)s") % {"number": shown.decision.number},
        "notice": shown,
        "entry": notice_entry(number),
        "kind": KINDS[shown.kind],
        "market": Market(shown.market),
        "table": table.bind(request, changed if counts["changed"] and not is_whole else values),
    }
    return render(request, "public/parameters/notice.html", context)
