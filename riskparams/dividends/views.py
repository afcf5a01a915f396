"""The page of declared dividends."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core.access import Permission, actor_of, allow, request_permissions
from core.forms import DayField, NumberField, form_page
from core.tables import Column, DayFilter, Table
from marketdata.instruments.models import TENGE
from riskparams.dividends.models import Dividend
from riskparams.dividends.services import record_dividend

COLUMNS = (
    Column("record_date", _("Record date")),
    Column("amount", _("Amount"), numeric=True),
    Column("currency", _("Currency")),
)
DIVIDENDS = Table(
    "dividends",
    [
        Column(
            "instrument",
            _("Instrument"),
            "instrument__code",
            link=lambda row: row.instrument.get_absolute_url(),
        ),
        *COLUMNS,
    ],
    search=["instrument__code", "instrument__isin"],
    filters=[DayFilter("from", _("From"), lookup="record_date__gte")],
    empty=_("No dividends are on record. Add one, or import a file of them."),
    row_class=lambda row: "" if row.amount else "quiet",
)


class DividendForm(forms.Form):
    code = forms.CharField(label=_("Instrument"), max_length=40)
    record_date = DayField(label=_("Record date"))
    amount = NumberField(label=_("Amount"), help_text=_("What one share pays. 0 cancels the dividend."))
    currency = forms.CharField(label=_("Currency"), max_length=3, initial=TENGE)


@allow(Permission.READ)
def dividends(request: HttpRequest) -> HttpResponse:
    rows = Dividend.objects.select_related("instrument").order_by("-record_date", "instrument__code")
    links = [
        (reverse("dividends:add"), _("Add a dividend")),
        (f"{reverse('imports:new')}?kind=dividends", _("Import a file")),
    ]
    context = {
        "title": _("Dividends"),
        "intro": _(
            "Declared dividends. They lower default rates near the record date, and the prices of futures."
        ),
        "links": links if Permission.EDIT_MARKET_DATA in request_permissions(request) else [],
        "table": DIVIDENDS.bind(request, rows),
    }
    return render(request, "core/list_page.html", context)


@allow(Permission.EDIT_MARKET_DATA)
def add(request: HttpRequest) -> HttpResponse:
    return form_page(
        request,
        DividendForm,
        lambda given: record_dividend(actor_of(request), **given),
        title=_("Add a dividend"),
        intro=_("A dividend with the same share and record date is replaced."),
        done=_("The dividend is recorded."),
        back=reverse("dividends:dividends"),
    )
