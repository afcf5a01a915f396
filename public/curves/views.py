"""The curves in force on any day, for anyone. RM 2.6."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core import clock
from core.access import public_cached
from core.forms import day_from
from core.tables import Column, DayFilter, Filter, Table
from valuation.curves import queries
from valuation.curves.display import PARAMETER_COLUMNS, line, source_of, term_rows, yield_chart
from valuation.formulas.curves import FORMULA

CURRENCY, SOURCE = (
    Column("currency", _("Currency")),
    Column("source", _("Source"), source_of, sort="imported", minor=True),
)
IN_FORCE = Table(
    "curves",
    [CURRENCY, Column("date", _("Date")), *PARAMETER_COLUMNS, SOURCE],
    empty=_("No curve had been published by this day."),
)
HISTORY = Table(
    "curve-history",
    [
        Column("date", _("Date"), link=lambda row: f"{reverse('public_curves:curves')}?date={row.date}"),
        CURRENCY,
        *PARAMETER_COLUMNS,
        SOURCE,
    ],
    filters=[
        Filter("currency", _("Currency"), lambda: [(c, c) for c in queries.curve_currencies(published=True)]),
        DayFilter("from", _("From"), lookup="date__gte"),
        DayFilter("until", _("To"), lookup="date__lte"),
    ],
    empty=_("No curve had been published by this day."),
)


@public_cached
def curves(request: HttpRequest) -> HttpResponse:
    asked = day_from(request)
    rows = queries.latest_curves(asked or clock.today(), published=True)
    in_force = [row.curve for row in rows if row.curve]
    by_term = Table(
        "curve-yields",
        [
            Column("term", _("Term"), numeric=True, unit=_("years")),
            *(Column(c.currency, c.currency, numeric=True, unit="%", places=4) for c in in_force),
        ],
        prefix="yields",
    )
    page = {
        "title": _("Yield curves"),
        "day": asked or max((row.date for row in rows), default=None),
        "formula": FORMULA,
        "parameters": IN_FORCE.bind(request, rows),
        "yields": by_term.bind(request, term_rows(in_force)),
        "chart": rows and yield_chart([line(c, c.currency) for c in in_force], _("The curves in force")),
    }
    return render(request, "public/curves/curves.html", page)


@public_cached
def history(request: HttpRequest) -> HttpResponse:
    rows = queries.usable_curves(published=True).order_by("-date", "currency")
    page = {"title": _("History of yield curves"), "table": HISTORY.bind(request, rows)}
    return render(request, "public/curves/history.html", page)
