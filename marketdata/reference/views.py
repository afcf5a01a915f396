from typing import Any
from urllib.parse import urlencode

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core import charts, clock
from core.access import Permission, actor_of, allow
from core.forms import DayField, NumberField, ReasonField, form_page
from core.tables import Column, Table
from marketdata.importing.listing import DATE, SOURCE, choice_column, period, price_column, staff_links
from marketdata.reference.imports import OVERNIGHT_RATES, VALUE
from marketdata.reference.models import UNITS, Reference, ReferenceValue
from marketdata.reference.queries import latest_values
from marketdata.reference.services import set_reference_value


class ValueForm(forms.Form):
    series = forms.ChoiceField(label=_("Series"), choices=Reference.choices)
    currency = forms.CharField(
        label=_("Currency"),
        required=False,
        max_length=3,
        help_text=_("Needed for an official rate or an overnight rate."),
    )
    day = DayField(label=_("Effective from"))
    value = NumberField(label=_("Value"), help_text=VALUE.help)  # type: ignore[arg-type]
    reason = ReasonField(required=False)


def _name(series: str, currency: str) -> str:
    """A series' label, with the rate's own name where it has one."""
    own = [
        name for name, code in OVERNIGHT_RATES.items() if (series, currency) == (Reference.OVERNIGHT, code)
    ]
    return f"{Reference(series).label} ({own[0]})" if own else str(Reference(series).label)


LATEST = Table(
    "reference-series",
    [
        Column(
            "series",
            _("Series"),
            html=lambda row: _name(row.series, row.currency),
            link=lambda row: reverse("reference:series", args=[row.series, row.currency]),
        ),
        Column("currency", _("Currency")),
        price_column("value", _("Latest value")),
        Column("unit", _("Unit"), lambda row: UNITS.get(row.series, "%"), minor=True),
        Column("date", _("Effective from")),
    ],
    search=["series", "currency"],
    empty=_("There are no reference values yet. Import a file of them, or add one."),
    per_page=100,
)
VALUES = Table(
    "reference",
    [
        DATE,
        choice_column("series", _("Series"), Reference, on_page=False),
        Column("currency", _("Currency"), on_page=False),
        price_column("value", _("Value")),
        SOURCE,
    ],
    filters=period(),
    per_page=25,
)


@allow(Permission.READ)
def overview(request: HttpRequest) -> HttpResponse:
    context = {
        "title": _("Reference series"),
        "intro": _("Figures published by others. Each value holds until the next."),
        "table": LATEST.bind(request, latest_values()),
        "links": staff_links(request, "reference", (reverse("reference:add"), _("Add a value"))),
    }
    return render(request, "core/list_page.html", context)


@allow(Permission.READ)
def series(request: HttpRequest, name: str, currency: str) -> HttpResponse:
    values = ReferenceValue.objects.filter(series=name, currency=currency).order_by("-date")
    table, points = VALUES.bind(request, values), list(values.values_list("date", "value"))
    if not points:
        raise Http404
    title = f"{_name(name, currency)}, {currency}"
    line: dict[str, Any] = {
        "x": [day for day, _value in points][::-1],
        "y": [value for _day, value in points][::-1],
    }
    line |= {"mode": "lines" if len(points) > 30 else "lines+markers", "line": {"shape": "hv", "width": 1.5}}
    add = f"{reverse('reference:add')}?{urlencode({'series': name, 'currency': currency})}"
    context = {
        "title": title,
        "chart": charts.chart(
            [{**line, "name": currency}], title, height=280, yaxis_title=UNITS.get(name, "%")
        ),
        "table": table,
        "links": staff_links(request, "reference", (add, _("Add a value"))),
    }
    return render(request, "marketdata/reference/series.html", context)


@allow(Permission.EDIT_MARKET_DATA)
def add(request: HttpRequest) -> HttpResponse:
    return form_page(
        request,
        ValueForm,
        lambda values: set_reference_value(actor_of(request), **values),
        title=_("Add a value"),
        intro=_("A value for a day that already has one corrects it, and the earlier one stays on record."),
        done=_("Saved."),
        back=reverse("reference:overview"),
        initial={"day": clock.today(), **{name: request.GET.get(name) for name in ("series", "currency")}},
    )
