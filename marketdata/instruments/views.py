from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from core import clock
from core.access import Permission, actor_of, allow
from core.forms import form_page
from core.panels import panels
from marketdata.history.overview import overview
from marketdata.history.queries import prices_of
from marketdata.history.tables import OWN_PRICES
from marketdata.importing.listing import staff_links
from marketdata.instruments import forms, services, tables
from marketdata.instruments.models import BEGINNING, EQUITIES, SECURITIES, STOCK_MARKET, Instrument, Issuer
from marketdata.instruments.queries import selected, with_standing
from marketdata.instruments.renaming import rename_security
from marketdata.trading.tables import record_links


@allow(Permission.READ)
def instruments(request: HttpRequest) -> HttpResponse:
    context = {
        "title": _("Instruments"),
        "table": tables.INSTRUMENTS.bind(request, tables.instrument_list(selected(), clock.today())),
        "links": staff_links(request, "instruments", (reverse("instruments:add"), _("Add an instrument"))),
    }
    return render(request, "core/list_page.html", context)


@allow(Permission.READ)
def detail(request: HttpRequest, code: str) -> HttpResponse:
    today = clock.today()
    instrument = get_object_or_404(
        with_standing(selected(), today).select_related("issuer", "underlying"), code=code
    )
    derived = selected().filter(underlying=instrument)
    context = {
        "title": instrument.code,
        "instrument": instrument,
        "prices": OWN_PRICES.bind(request, prices_of(instrument.pk)),
        "derived": derived.exists() and tables.RELATED.bind(request, tables.instrument_list(derived, today)),
        "panels": panels("instrument", request, instrument),
        "history": overview(instrument),
        "records": record_links(instrument),
        "delisted": instrument.delisted_on and instrument.delisted_on <= today,
        "in_stock_market": instrument.kind in STOCK_MARKET,
        "t_plus_changes": instrument.t_plus_changes.order_by("-effective_from"),
        "can_split": instrument.kind in EQUITIES,
        "splits": instrument.splits.order_by("-date"),
        "can_rename": instrument.kind in SECURITIES,
        "renamings": instrument.renamings.order_by("-pk"),
        "beginning": BEGINNING,
    }
    return render(request, "marketdata/instruments/detail.html", context)


@allow(Permission.EDIT_MARKET_DATA)
def add(request: HttpRequest) -> HttpResponse:
    return form_page(
        request,
        forms.NewInstrumentForm,
        lambda values: services.add_instrument(actor_of(request), **values),
        title=_("Add an instrument"),
        back=reverse("instruments:list"),
    )


@allow(Permission.EDIT_MARKET_DATA)
def edit(request: HttpRequest, code: str) -> HttpResponse:
    instrument = get_object_or_404(Instrument, code=code)
    initial: dict[str, Any] = {name: getattr(instrument, name) for name in forms.InstrumentFields.base_fields}
    return form_page(
        request,
        forms.EditInstrumentForm,
        lambda values: services.change_instrument(actor_of(request), code, **values),
        title=_("Edit %(code)s") % {"code": code},
        done=_("Saved."),
        back=instrument.get_absolute_url(),
        initial=initial | {"version": instrument.version},
    )


@allow(Permission.EDIT_MARKET_DATA)
def rename(request: HttpRequest, code: str) -> HttpResponse:
    instrument = get_object_or_404(Instrument, code=code)
    return form_page(
        request,
        forms.RenamingForm,
        lambda values: rename_security(actor_of(request), code, **values),
        title=_("Rename %(code)s") % {"code": instrument.code},
        submit=_("Rename"),
        intro=_(
            "Every page, file and API answer uses the new code at once, so rename after the last session "
            "under the old one. The history and the approved values stay with the security, and the old code "
            "still finds it."
        ),
        done=_("Saved."),
        back=instrument.get_absolute_url(),
    )


@allow(Permission.EDIT_MARKET_DATA)
def t_plus(request: HttpRequest, code: str) -> HttpResponse:
    return form_page(
        request,
        forms.TPlusForm,
        lambda values: services.set_t_plus(actor_of(request), code, **values),
        title=_("T+ list: %(code)s") % {"code": code},
        intro=_("A security outside the T+ list needs full cover."),
        done=_("Saved."),
        back=get_object_or_404(Instrument, code=code).get_absolute_url(),
        initial={"effective_from": clock.today()},
    )


@allow(Permission.READ)
def issuers(request: HttpRequest) -> HttpResponse:
    context = {
        "title": _("Issuers"),
        "table": tables.ISSUERS.bind(request, tables.issuer_list(clock.today())),
        "links": staff_links(request, "issuers", (reverse("instruments:add_issuer"), _("Add an issuer"))),
    }
    return render(request, "core/list_page.html", context)


@allow(Permission.READ)
def issuer(request: HttpRequest, number: int) -> HttpResponse:
    found = get_object_or_404(Issuer, pk=number)
    own = tables.instrument_list(selected().filter(issuer=found), clock.today())
    context = {
        "title": found.code,
        "issuer": found,
        "risk_classes": found.risk_classes.order_by("-effective_from"),
        "table": tables.RELATED.bind(request, own),
        "beginning": BEGINNING,
    }
    return render(request, "marketdata/instruments/issuer.html", context)


@allow(Permission.EDIT_MARKET_DATA)
def add_issuer(request: HttpRequest) -> HttpResponse:
    return form_page(
        request,
        forms.NewIssuerForm,
        lambda values: services.add_issuer(actor_of(request), **values),
        title=_("Add an issuer"),
        back=reverse("instruments:issuers"),
    )


@allow(Permission.EDIT_MARKET_DATA)
def edit_issuer(request: HttpRequest, number: int) -> HttpResponse:
    found = get_object_or_404(Issuer, pk=number)
    return form_page(
        request,
        forms.IssuerNameForm,
        lambda values: services.rename_issuer(actor_of(request), found.code, **values),
        title=_("Edit %(code)s") % {"code": found.code},
        done=_("Saved."),
        back=found.get_absolute_url(),
        initial={"name": found.name},
    )


@allow(Permission.EDIT_MARKET_DATA)
def risk_class(request: HttpRequest, number: int) -> HttpResponse:
    found = get_object_or_404(Issuer, pk=number)
    return form_page(
        request,
        forms.RiskClassForm,
        lambda values: services.set_risk_class(actor_of(request), found.code, **values),
        title=_("Risk class: %(code)s") % {"code": found.code},
        intro=_("Issuers of one risk class may share a bond group."),
        done=_("Saved."),
        back=found.get_absolute_url(),
        initial={"effective_from": clock.today()},
    )
