from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from core.api import CharField, DateField, Routes, serializer
from core.forms import day_from
from marketdata.importing.listing import period
from marketdata.instruments.models import Instrument
from public.corrections import marks
from public.prices import queries, tables
from riskparams.prices.api import BALANCING, BY_INSTRUMENT, DAY, PUBLIC_PRICE, PUBLIC_RATE
from valuation.prices.models import SettlementPrice
from valuation.prices.queries import valuation_on
from valuation.rates.models import CentralRate
from valuation.rates.queries import central_run_on

routes = Routes("Public")

DESCRIBED = serializer(
    "PublishedPrice",
    None,
    "",
    PUBLIC_PRICE,
    basis=CharField(
        help_text="`placeholder` or `carried` if it does not rest on the day's data, else empty."
    ),
    basis_since=DateField(help_text="The first day of that.", allow_null=True),
    correction=marks.correction_field(),
)
DAY_PRICE = serializer("DayPrice", None, "", DESCRIBED, applies_on=DateField())
BALANCING_PRICE = serializer(
    "PublishedBalancingPrice", None, "", BALANCING, correction=marks.correction_field()
)
CENTRAL_RATE = serializer("PublishedCentralRate", None, "", PUBLIC_RATE, correction=marks.correction_field())
VERSION = DAY | marks.VERSION


@routes.rows("public/prices/", DAY_PRICE, table=tables.PRICES, match=BY_INSTRUMENT, query=VERSION)
def prices(request: HttpRequest) -> QuerySet[SettlementPrice]:
    """A day's settlement prices."""
    return queries.published_prices(
        marks.version_asked(request, valuation_on(day_from(request), published=True))
    )


@routes.rows("public/prices/history/<str:code>/", DESCRIBED, filters=period())
def history(request: HttpRequest, code: str) -> QuerySet[SettlementPrice]:
    """One security's settlement prices, the latest first."""
    return queries.published_history(get_object_or_404(Instrument, code=code))


@routes.rows("public/prices/balancing/", BALANCING_PRICE, table=tables.BALANCING_PRICES, match=BY_INSTRUMENT)
def balancing(request: HttpRequest) -> QuerySet[SettlementPrice]:
    """Prices for balancing deals."""
    return queries.published_balancing_prices()


@routes.rows("public/central-rates/", CENTRAL_RATE, query=VERSION)
def central_rates(request: HttpRequest) -> QuerySet[CentralRate]:
    """A day's central rates, in tenge for one unit."""
    return queries.published_central_rates(
        marks.version_asked(request, central_run_on(day_from(request), published=True))
    )


urlpatterns = routes.patterns()
