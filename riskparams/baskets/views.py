"""The page of the repo baskets' contents."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core import clock
from core.access import Permission, actor_of, allow
from core.forms import DayField, day_from, form_page
from core.tables import Column, Filter, Table
from marketdata.instruments.models import Kind
from marketdata.instruments.queries import selected
from riskparams.baskets.models import BasketChange
from riskparams.baskets.queries import holdings
from riskparams.baskets.services import change_basket


def _baskets() -> list[tuple[str, str]]:
    return list(selected([Kind.REPO_BASKET]).order_by("code").values_list("code", "code"))


COLUMNS = (
    Column("basket", _("Repo basket"), "basket__code", link=lambda row: row.basket.get_absolute_url()),
    Column(
        "instrument", _("Instrument"), "instrument__code", link=lambda row: row.instrument.get_absolute_url()
    ),
    Column("effective_from", _("Effective from")),
)
HOLDINGS = Table(
    "baskets",
    [*COLUMNS, Column("name", _("Name"), "instrument__name", minor=True)],
    search=["instrument__code", "instrument__isin"],
    filters=[Filter("basket", _("Repo basket"), _baskets, lookup="basket__code")],
    empty=_("No basket holds anything on this day. Add a repo basket as an instrument, then its securities."),
)
CHANGES = Table(
    "basket-changes", [*COLUMNS, Column("included", _("In the basket"))], prefix="changes", per_page=15
)


class ChangeForm(forms.Form):
    basket = forms.ChoiceField(label=_("Repo basket"), choices=_baskets)
    code = forms.CharField(label=_("Instrument"), max_length=40)
    effective_from = DayField(label=_("Effective from"))
    included = forms.BooleanField(label=_("In the basket"), required=False, initial=True)


@allow(Permission.READ)
def baskets(request: HttpRequest) -> HttpResponse:
    day, related = day_from(request) or clock.today(), ("basket", "instrument")
    changes = BasketChange.objects.select_related(*related).order_by("-effective_from", "-pk")
    context = {
        "title": _("Repo baskets"),
        "day": day,
        "table": HOLDINGS.bind(request, holdings(day).select_related(*related)),
        "changes": CHANGES.bind(request, changes),
    }
    return render(request, "riskparams/baskets/baskets.html", context)


@allow(Permission.EDIT_MARKET_DATA)
def change(request: HttpRequest) -> HttpResponse:
    return form_page(
        request,
        ChangeForm,
        lambda given: change_basket(actor_of(request), **given),
        title=_("Change a repo basket"),
        intro=_("The change counts in the end-of-day runs whose figures apply on that day or later."),
        done=_("The basket is changed."),
        back=reverse("baskets:baskets"),
        initial={"effective_from": clock.today()},
    )
