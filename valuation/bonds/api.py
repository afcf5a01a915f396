from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from core import clock
from core.access import Permission, actor_of
from core.api import DateField, DecimalField, IntegerField, Routes, serializer
from core.api.bodies import checked
from core.forms import day_from
from marketdata.importing.forms import yes_or_no
from valuation.bonds import calculator, services, tables
from valuation.bonds.forms import CalculatorForm, PriceModeForm, TermsForm
from valuation.bonds.models import BondTerms, PriceMode
from valuation.bonds.queries import bond_on
from valuation.formulas.bond_terms import Bond

routes = Routes("Bonds")
EDIT = Permission.EDIT_MARKET_DATA

BOND = serializer(
    "Bond",
    BondTerms,
    "*",
    code="instrument__code",
    isin="instrument__isin",
    currency="instrument__currency",
    version=IntegerField(),
)
MODE = serializer("PriceMode", PriceMode, "*")
PAYMENT = serializer("Payment", None, "rate coupon principal total", date=DateField())
PERIOD = serializer("CouponPeriod", None, "rate principal", start=DateField(), end=DateField())
QUOTE = serializer(
    "BondQuote",
    None,
    "dirty_price clean_price accrued yield_rate modified_duration amount official_rate tenge_amount",
    settlement=DateField(),
)


class ModeBody(PriceModeForm):
    mode = None  # type: ignore[assignment]
    clean_prices = yes_or_no("")


@routes.rows("bonds/", BOND, table=tables.BONDS)
def bonds(request: HttpRequest) -> QuerySet[BondTerms]:
    """Bonds' terms, by code."""
    return BondTerms.objects.order_by("instrument__code")


@routes.get("bonds/<str:code>/", BOND)
def bond(request: HttpRequest, code: str) -> BondTerms:
    """One bond's terms."""
    return get_object_or_404(BondTerms, instrument__code=code)


@routes.post("bonds/<str:code>/terms/", BOND, EDIT, body=TermsForm)
def set_terms(request: HttpRequest, code: str, reason: str, version: int, **terms: Any) -> BondTerms:
    """Replace all of a bond's terms. `version` is the one that was read, or 0 if it has none yet."""
    return services.set_terms(actor_of(request), code, terms, reason=reason, version=version)


@routes.rows("bonds/<str:code>/price-modes/", MODE)
def modes(request: HttpRequest, code: str) -> QuerySet[PriceMode]:
    """Whether a bond trades in clean prices, over time."""
    return bond(request, code).instrument.price_modes.order_by("-effective_from", "-pk")


@routes.post("bonds/<str:code>/price-modes/", MODE, EDIT, body=ModeBody, status=201)
def set_mode(request: HttpRequest, code: str, clean_prices: bool, **values: Any) -> PriceMode:
    """Record the Exchange's decision on clean or dirty prices. BM 8-9."""
    return services.set_price_mode(actor_of(request), code, clean=clean_prices, **values)


def _on_day(request: HttpRequest, code: str) -> tuple[Bond, date]:
    issued = bond(request, code).issue_date
    day = day_from(request, "settlement") or max(clock.today(), issued)
    return bond_on(day, code)[0], day


@routes.rows("bonds/<str:code>/schedule/", PERIOD)
def schedule(request: HttpRequest, code: str) -> list[Any]:
    """Every coupon period."""
    return tables.schedule_rows(_on_day(request, code)[0])


@routes.rows(
    "bonds/<str:code>/payments/", PAYMENT, query={"settlement": DateField(help_text="By default, today.")}
)
def payments(request: HttpRequest, code: str) -> list[Any]:
    """What one bond has left to pay."""
    return tables.payment_rows(calculator.payments(*_on_day(request, code)))


@routes.get(
    "bonds/<str:code>/quote/",
    QUOTE,
    query={
        "settlement": DateField(),
        "price": DecimalField(),
        "yield_rate": DecimalField(),
        "quantity": IntegerField(),
        "trade_day": DateField(),
    },
)
def quote(request: HttpRequest, code: str) -> calculator.Quote:
    """From a price or a yield, the other figures. With a quantity, the deal's amount too."""
    return calculator.quote(code, **checked(CalculatorForm(_on_day(request, code)[0], request.GET)))


urlpatterns = routes.patterns()
