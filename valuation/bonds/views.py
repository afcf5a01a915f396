"""The list of bonds, and a bond's page with its calculator."""

from dataclasses import asdict
from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from core import clock
from core.access import Permission, actor_of, allow, request_permissions
from core.errors import InvalidInput
from core.exports import export
from core.forms import day_from, form_page
from core.panels import panels
from core.tables import Download
from marketdata.instruments.models import Instrument, Kind
from valuation.bonds import tables
from valuation.bonds.calculator import Quote, payments, quote, tonia_steps
from valuation.bonds.forms import CalculatorForm, PriceModeForm, TermsForm
from valuation.bonds.models import BondTerms
from valuation.bonds.queries import bond_on
from valuation.bonds.services import set_price_mode, set_terms
from valuation.formulas.bond_terms import Bond
from valuation.formulas.price_mode import criteria, qualifies_as_clean


def import_links(request: HttpRequest, **kinds: str) -> list[tuple[str, str]]:
    """Buttons that lead to the upload of these kinds of file, for those who may import."""
    if Permission.EDIT_MARKET_DATA not in request_permissions(request):
        return []
    return [
        (f"{reverse('imports:new')}?kind={kind.replace('_', '-')}", label) for kind, label in kinds.items()
    ]


@allow(Permission.READ)
def bonds(request: HttpRequest) -> HttpResponse:
    rows = BondTerms.objects.select_related("instrument__issuer").order_by("instrument__code")
    page = {
        "title": _("Bonds"),
        "table": tables.BONDS.bind(request, rows),
        "links": import_links(request, bonds=_("Import bonds"), schedules=_("Import schedules")),
    }
    return render(request, "core/list_page.html", page)


@allow(Permission.READ)
def bond(request: HttpRequest, code: str) -> HttpResponse:
    instrument = get_object_or_404(Instrument, code=code, kind=Kind.BOND)
    terms = BondTerms.objects.select_related("instrument__issuer").filter(instrument=instrument).first()
    if terms is None:
        return redirect(instrument)
    day = _asked_day(request) or max(clock.today(), terms.issue_date)
    found, provisions = bond_on(day, code)
    flows = payments(found, day)
    page = {
        "title": code,
        "terms": terms,
        "bond": found,
        "day": day,
        "criteria": criteria(found, provisions),
        "against_test": found.clean != qualifies_as_clean(found, provisions),
        "modes": terms.instrument.price_modes.order_by("-effective_from", "-pk"),
        "failure": flows.failures.get(0),
        "projected": flows.projected[0],
        "tonia": tonia_steps(found, flows),
        "payments": tables.PAYMENTS.bind(request, tables.payment_rows(flows)),
        "schedule": tables.SCHEDULE.bind(request, tables.schedule_rows(found)),
        "panels": panels("bond", request, terms.instrument),
        **_calculator(request, found, day),
    }
    return render(request, "valuation/bonds/bond.html", page)


@allow(Permission.EDIT_MARKET_DATA)
def edit_terms(request: HttpRequest, code: str) -> HttpResponse:
    instrument = get_object_or_404(Instrument, code=code, kind=Kind.BOND)
    terms = BondTerms.objects.filter(instrument=instrument).first()

    def save(values: dict[str, Any]) -> BondTerms:
        reason, version = values.pop("reason"), values.pop("version")
        return set_terms(actor_of(request), code, values, reason=reason, version=version)

    stored = {**vars(terms), "perpetual": terms.maturity is None, "version": terms.version} if terms else None
    return form_page(
        request,
        TermsForm,
        save,
        title=_("Terms of %(code)s") % {"code": code},
        done=_("The terms are saved."),
        back=(terms or instrument).get_absolute_url(),
        initial=stored or {"version": 0},
    )


@allow(Permission.EDIT_MARKET_DATA)
def price_mode(request: HttpRequest, code: str) -> HttpResponse:
    terms = get_object_or_404(BondTerms, instrument__code=code)
    today = clock.today()
    return form_page(
        request,
        PriceModeForm,
        lambda values: set_price_mode(actor_of(request), code, clean=values.pop("mode"), **values),
        title=_("Price mode of %(code)s") % {"code": code},
        intro=_("From that day the bond's prices are in percent of face if clean, and in money if dirty."),
        done=_("The price mode is recorded."),
        back=terms.get_absolute_url(),
        initial={"mode": str(qualifies_as_clean(*bond_on(today, code))), "effective_from": today},
    )


def _asked_day(request: HttpRequest) -> date | None:
    """The calculator's day when it is a usable one; its own form reports any other."""
    try:
        return day_from(request, "settlement")
    except InvalidInput:
        return None


def _calculator(request: HttpRequest, found: Bond, day: date) -> dict[str, Any]:
    asked = "settlement" in request.GET
    form = CalculatorForm(found, request.GET if asked else None, initial={"settlement": day})
    if not (asked and form.is_valid()):
        return {"form": form}
    try:
        result = quote(found.code, **form.cleaned_data)
    except InvalidInput as error:
        form.add_error(None, str(error))
        return {"form": form}
    if file_format := request.GET.get("format"):
        raise Download(_as_file(result, file_format))
    return {"form": form, "quote": result}


def _as_file(result: Quote, file_format: str) -> HttpResponse:
    row = {"instrument": result.bond.code, **asdict(result)}
    del row["bond"]
    return export("bond", file_format, list(row), [list(row.values())])
