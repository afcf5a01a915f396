from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from core import clock
from core.api import DateField, Routes, serializer
from core.forms import day_from
from marketdata.importing.listing import period
from marketdata.instruments.models import Instrument
from public.prices import queries, tables
from riskparams.prices.api import BALANCING, BY_INSTRUMENT, DAY, PUBLIC_PRICE, PUBLIC_RATE
from valuation.prices.models import SettlementPrice
from valuation.prices.queries import balancing_prices, valuation_on
from valuation.rates.models import CentralRate
from valuation.rates.queries import central_run_on

routes = Routes("Public")

DAY_PRICE = serializer("DayPrice", None, "", PUBLIC_PRICE, applies_on=DateField())


@routes.rows("public/prices/", DAY_PRICE, table=tables.PRICES, match=BY_INSTRUMENT, query=DAY)
def prices(request: HttpRequest) -> QuerySet[SettlementPrice]:
    """A day's settlement prices."""
    return queries.published_prices(valuation_on(day_from(request), published=True))


@routes.rows("public/prices/history/<str:code>/", PUBLIC_PRICE, filters=period())
def history(request: HttpRequest, code: str) -> QuerySet[SettlementPrice]:
    """One security's settlement prices, the latest first."""
    return queries.published_history(get_object_or_404(Instrument, code=code))


@routes.rows("public/prices/balancing/", BALANCING, table=tables.BALANCING_PRICES, match=BY_INSTRUMENT)
def balancing(request: HttpRequest) -> QuerySet[SettlementPrice]:
    """Prices for balancing deals."""
    return balancing_prices(clock.today())


@routes.rows("public/central-rates/", PUBLIC_RATE, query=DAY)
def central_rates(request: HttpRequest) -> QuerySet[CentralRate]:
    """A day's central rates, in tenge for one unit."""
    return queries.published_central_rates(central_run_on(day_from(request), published=True))


urlpatterns = routes.patterns()
