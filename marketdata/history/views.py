from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.access import Permission, actor_of, allow
from core.forms import DayField, NumberField, ReasonField, day_from, form_page
from marketdata.formulas.series import EXCHANGE
from marketdata.history import services
from marketdata.history.models import Price
from marketdata.history.queries import VALUES
from marketdata.history.tables import PRICES
from marketdata.importing.listing import staff_links
from marketdata.instruments.models import Instrument


class SplitForm(forms.Form):
    day = DayField(label=_("First day at the new price"))
    ratio = NumberField(
        label=_("Ratio"),
        help_text=_("New units for one old: 10 for a split into ten, 0.1 for a consolidation of ten."),
    )
    reason = ReasonField(required=False)


class RemoveSplitForm(forms.Form):
    day = DayField(label=_("Date"))
    reason = ReasonField()


class RemovePriceForm(RemoveSplitForm):
    venue = forms.CharField(label=_("Venue"), initial=EXCHANGE, max_length=20)
    field_order = ["day", "venue"]


@allow(Permission.READ)
def prices(request: HttpRequest) -> HttpResponse:
    rows = Price.objects.order_by("-date", "-pk").values(
        "date", "instrument__code", "venue", "source_id", *VALUES
    )
    context = {
        "title": _("Price history"),
        "intro": _("Prices as they were imported, not adjusted for splits."),
        "table": PRICES.bind(request, rows),
        "links": staff_links(request, "prices"),
    }
    return render(request, "core/list_page.html", context)


@allow(Permission.EDIT_MARKET_DATA)
def record_split(request: HttpRequest, code: str) -> HttpResponse:
    return form_page(
        request,
        SplitForm,
        lambda values: services.record_split(actor_of(request), code, **values),
        title=gettext("Record a split of %(code)s") % {"code": code},
        intro=_("Calculations divide earlier prices by the ratio, and multiply earlier quantities by it."),
        done=_("Saved."),
        back=_page_of(code),
        initial={"day": day_from(request)},
    )


@allow(Permission.EDIT_MARKET_DATA)
def remove_split(request: HttpRequest, code: str) -> HttpResponse:
    return form_page(
        request,
        RemoveSplitForm,
        lambda values: services.remove_split(actor_of(request), code, **values),
        title=gettext("Remove a split of %(code)s") % {"code": code},
        submit=_("Remove"),
        done=_("Removed."),
        back=_page_of(code),
        initial={"day": day_from(request)},
    )


@allow(Permission.EDIT_MARKET_DATA)
def remove_price(request: HttpRequest, code: str) -> HttpResponse:
    return form_page(
        request,
        RemovePriceForm,
        lambda values: services.remove_price(actor_of(request), code, **values),
        title=gettext("Remove a price of %(code)s") % {"code": code},
        intro=_("For a day that had no trading. To correct a price, import the right one instead."),
        submit=_("Remove"),
        done=_("Removed."),
        back=_page_of(code),
    )


def _page_of(code: str) -> str:
    return get_object_or_404(Instrument, code=code).get_absolute_url()
