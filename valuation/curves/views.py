"""Curves in the workspace: those in force, their history, and each one against its points."""

from datetime import timedelta
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core import clock
from core.access import Permission, actor_of, allow
from core.charts import AMBER, BLUE, GREY
from core.display import show
from core.forms import DayField, day_from, form_page
from core.tables import Column, DayFilter, Filter, Table
from valuation.bonds.views import import_links
from valuation.curves import queries
from valuation.curves.display import PARAMETER_COLUMNS, line, source_of, yield_chart
from valuation.curves.models import YieldCurve
from valuation.curves.services import request_curves
from valuation.formulas.curve_table import subject_of

HISTORY = Table(
    "curves",
    [
        Column("date", _("Date"), link=YieldCurve.get_absolute_url),
        Column("currency", _("Currency")),
        Column("source", _("Source"), source_of, sort="imported", minor=True),
        *PARAMETER_COLUMNS,
        Column("points", _("Points"), numeric=True, minor=True),
        Column("rmse", "RMSE", numeric=True, unit="%", places=4),
        Column("warning", _("Warning"), lambda row: row.warning, minor=True),
    ],
    filters=[
        Filter("currency", _("Currency"), lambda: [(code, code) for code in queries.curve_currencies()]),
        DayFilter("until", _("To"), lookup="date__lte"),
        Filter(
            "show",
            _("State"),
            [("warned", _("With a warning"))],
            apply=lambda rows, _chosen: rows.filter(warning__isnull=False),
        ),
    ],
    row_class=lambda row: "bad" if row.tau is None else "warn" if row.warning else "",
    empty=_(
        "There are no curves yet. Import government yields or curve parameters, and they are built at once."
    ),
    per_page=25,
)
POINTS = Table(
    "points",
    [
        Column("term", _("Term"), numeric=True, unit=_("years"), places=3),
        Column("published", _("Published yield"), "value", numeric=True, unit="%", places=3),
        Column("curve", _("On the curve"), numeric=True, unit="%", places=3),
        Column("difference", _("Difference"), numeric=True, unit=_("basis points"), places=1),
    ],
    empty=_("No yields were imported for this day."),
)


class BuildForm(forms.Form):
    start = DayField(label=_("First day"))
    end = DayField(label=_("Last day"))


@allow(Permission.READ)
def curves(request: HttpRequest) -> HttpResponse:
    table = HISTORY.bind(request, queries.current_curves().order_by("-date", "currency"))
    latest = queries.latest_curves(day_from(request, "until") or clock.today())
    lines = [line(row.curve, f"{row.currency}, {show(row.date)}") for row in latest if row.curve]
    page = {
        "title": _("Yield curves"),
        "table": table,
        "chart": lines and yield_chart(lines, _("The curves in force")),
        "links": import_links(
            request, government_yields=str(_("Import yields")), curve_parameters=str(_("Import parameters"))
        ),
    }
    return render(request, "valuation/curves/curves.html", page)


@allow(Permission.READ)
def curve(request: HttpRequest, currency: str) -> HttpResponse:
    asked = day_from(request)
    own = queries.current_curves().filter(currency=currency).select_related("run").order_by("date")
    row = own.filter(date__lte=asked or clock.today()).last()
    page: dict[str, Any] = {"title": _("%(currency)s yield curve") % {"currency": currency}, "day": asked}
    if row:
        in_force = queries.curves_in_force(asked or row.date).get(currency)
        page |= _against_points(request, row) | {
            "row": row,
            "day": asked or row.date,
            "source": source_of(row),
            "carried": in_force.warning if in_force and in_force.row.date < (asked or row.date) else None,
            "why": reverse("explain:run", args=[row.run_id, subject_of(currency, row.date)]),
            "earlier": own.filter(date__lt=row.date).last(),
            "later": own.filter(date__gt=row.date).first(),
        }
    return render(request, "valuation/curves/curve.html", page)


@allow(Permission.RUN_CALCULATIONS)
def build(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    return form_page(
        request,
        BuildForm,
        lambda values: request_curves(actor_of(request), **values),
        title=_("Build curves"),
        submit=_("Build curves"),
        intro=_(
            "Each day whose yields or parameters are new or changed gets a curve, which is then published."
        ),
        back=reverse("curves:list"),
        initial={"start": today - timedelta(days=30), "end": today},
    )


def _against_points(request: HttpRequest, row: YieldCurve) -> dict[str, Any]:
    points, fitted = queries.points_of(row), row.curve
    points["curve"] = fitted(points["term"]) * 100 if fitted else float("nan")
    points["difference"] = (points["curve"] - points["value"]) * 100
    terms = points["term"].tolist()
    span = (min(*terms, 0.25), max(terms)) if len(terms) > 1 else (0.25, 30)
    before = queries.usable_curves().filter(currency=row.currency, date__lt=row.date).order_by("date").last()
    traces = []
    if before and before.curve:
        traces.append(
            line(before.curve, show(before.date), *span, line={"color": GREY, "dash": "dot", "width": 1})
        )
    if fitted:
        traces.append(line(fitted, show(row.date), *span, line={"color": BLUE}))
    dots = {
        "x": terms,
        "y": points["value"].tolist(),
        "mode": "markers",
        "marker": {"color": AMBER, "size": 8},
    }
    traces.append({**dots, "name": _("Published yield")})
    return {
        "points": POINTS.bind(request, points.to_dict("records")),
        "chart": yield_chart(traces, _("The curve against the published yields")),
    }
