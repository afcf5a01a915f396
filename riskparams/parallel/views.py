import time
from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_htmx.http import HttpResponseClientRefresh

from core.access import Permission, allow
from core.charts import chart
from core.display import badge, show, show_change
from core.errors import InvalidInput
from core.forms import NumberField, day_from
from core.i18n import msg
from core.numbers import round_half_up
from core.tables import Column, Filter, Table
from marketdata.importing.listing import staff_links
from riskparams.parallel.agreement import Agreement, imported_days, latest_first
from riskparams.parallel.comparing import (
    RELATIVE,
    Compared,
    Figure,
    Tolerances,
    Verdict,
    compare_day,
    our_runs,
)
from riskparams.parallel.imports import PRESENT_FIGURES

CHART_SECONDS = 1.5
_TONES = {Verdict.DIFFERS: "bad", Verdict.ABSENT: "warn", Verdict.AGREES: "good"}


def _gap(row: Compared) -> str:
    if row.gap is None:
        return ""
    size = show_change(round_half_up(row.gap, 4).normalize() + 0)
    return f"{size}%" if row.figure in RELATIVE else gettext("%(size)s points") % {"size": size}


FIGURES = Table(
    "parallel-run",
    [
        Column("date", _("Date"), on_page=False),
        Column("instrument", _("Instrument")),
        Column("figure", _("Figure"), html=lambda row: row.figure.label),
        Column("theirs", _("Present system"), numeric=True),
        Column("ours", "kaserisk", numeric=True, link=lambda row: row.explanation),
        Column("difference", _("Difference"), numeric=True, on_page=False),
        Column(
            "gap", _("Difference"), lambda row: row.gap and round_half_up(row.gap, 6), numeric=True, html=_gap
        ),
        Column(
            "verdict", _("State"), html=lambda row: badge(row.verdict.label, _TONES[row.verdict]), minor=True
        ),
        Column("explanation", _("Explanation"), on_page=False),
    ],
    search=("instrument",),
    filters=[Filter("figure", _("Figure"), Figure.choices), Filter("verdict", _("State"), Verdict.choices)],
    empty=_("The present system's figures have not been imported for this day."),
)


class TolerancesForm(forms.Form):
    prices = NumberField(
        label=_("Prices and corridors, in percent"), required=False, min_value=0, max_value=1000
    )
    rates = NumberField(label=_("Yields and rates, points"), required=False, min_value=0, max_value=1000)
    limits = NumberField(label=_("Limits, in percent"), required=False, min_value=0, max_value=1000)


def tolerances_from(given: Mapping[str, Any]) -> Tolerances:
    """The tolerances in a query or a command's options. An absent one keeps its default."""
    form = TolerancesForm(given)
    for name, errors in form.errors.items():
        raise InvalidInput(msg("%(field)s: %(problem)s", field=str(form[name].label), problem=errors[0]))
    return Tolerances(**{name: value for name, value in form.cleaned_data.items() if value is not None})


def chosen_day(request: HttpRequest) -> date | None:
    """The day in the address, or else the latest that can be compared."""
    return day_from(request) or max(imported_days(), default=None)


@allow(Permission.READ)
def parallel_run(request: HttpRequest) -> HttpResponse:
    day, tolerances = chosen_day(request), tolerances_from(request.GET)
    page: dict[str, Any] = {"title": _("Parallel run"), "links": staff_links(request, PRESENT_FIGURES.name)}
    if day and request.headers.get("HX-Request"):
        return (
            HttpResponse(status=204)
            if "pending" in _history(tolerances, day)
            else HttpResponseClientRefresh()
        )
    if day:
        figures = compare_day(day, tolerances)
        page |= {
            "day": day,
            "table": FIGURES.bind(request, figures),
            "agreement": Agreement.of(day, figures),
            "runs": (runs := our_runs(day)),
            "unpublished": any(run.published_at is None for run in runs),
            "form": TolerancesForm(initial=tolerances._asdict()),
            **_history(tolerances, day),
        }
    return render(request, "riskparams/parallel/page.html", page)


def _history(tolerances: Tolerances, last: date) -> dict[str, Any]:
    """The chart, or `pending` if a large market's days take too long, and the page must ask again."""
    days, deadline = [], time.monotonic() + CHART_SECONDS
    for agreement in latest_first(tolerances, last):
        days.append(agreement)
        if time.monotonic() > deadline and len(days) > 1:
            return {"pending": True}
    if len(days) < 2:
        return {}
    label, days = gettext("Figures that agree, in percent"), days[::-1]
    line = {"x": [show(each.date) for each in days], "y": [each.share for each in days], "name": label}
    axes: dict[str, Any] = {"yaxis_title": label, "yaxis_range": [-3, 103], "xaxis_type": "category"}
    return {"chart": chart([{"type": "scatter", "mode": "lines+markers", **line}], label, height=220, **axes)}
