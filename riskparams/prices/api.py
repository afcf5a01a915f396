from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from audit.jobs.api import JOB
from audit.jobs.models import Job
from core import clock
from core.access import Permission, actor_of
from core.api import CharField, DateField, DecimalField, NestedField, Routes, serializer
from core.forms import day_from
from marketdata.importing.listing import period
from marketdata.instruments.models import TENGE, Instrument
from riskparams.prices import columns, queries, tables
from riskparams.prices.balancing import request_adjustment
from riskparams.prices.forms import AdjustmentForm, ValuationForm
from riskparams.prices.services import start_valuation
from riskparams.safeguards.api import BATCH
from valuation.prices.models import BalancingAdjustment, GroupSpread, SettlementPrice
from valuation.prices.queries import balancing_price, balancing_prices, prices_over_time, valuation_on
from valuation.rates.models import CentralRate, IndicativeRepoRate
from valuation.rates.queries import central_rate_rows, central_run_on, cross_rates, repo_rate_rows

routes = Routes("Valuation")
RUN = Permission.RUN_CALCULATIONS

DAY = {"date": DateField(help_text="The latest valuation by this day; by default, the latest of all.")}
BY_INSTRUMENT = {"instrument": "instrument__code", "isin": "instrument__isin"}
_PRICED = serializer(
    "Priced",
    SettlementPrice,
    "date",
    instrument="instrument__code",
    isin="instrument__isin",
    unit=CharField(columns.UNIT.read, "`percent` is of face, and clean.", choices=["percent", TENGE]),
)
PUBLIC_PRICE = serializer(
    "SettlementPrice",
    SettlementPrice,
    "price tenge_price yield_rate",
    _PRICED,
    status=CharField(columns.status_of, choices=["market", "indicative", "failed"]),
)
PRICE = serializer(
    "Valuation",
    SettlementPrice,
    "calculated overridden rule group accrued duration z_spread failure",
    PUBLIC_PRICE,
    run="run_id",
)
BALANCING = serializer(
    "BalancingPrice",
    SettlementPrice,
    "",
    _PRICED,
    settlement_price="price",
    adjustment=DecimalField(allow_null=True),
    price=DecimalField(balancing_price),
)
ADJUSTED = serializer("AdjustedPrice", None, "", BALANCING, batch=NestedField(BATCH))
ADJUSTMENT = serializer("Adjustment", BalancingAdjustment, "*", made_by="made_by__username")
SPREAD = serializer("GroupSpread", GroupSpread, "*", run="run_id")
PUBLIC_RATE = serializer("PublicCentralRate", CentralRate, "date rate", currency="instrument__code")
RATE = serializer("CentralRate", CentralRate, "rule failure", PUBLIC_RATE, run="run_id")
REPO_RATE = serializer("IndicativeRepoRate", IndicativeRepoRate, "*", run="run_id")


@routes.rows("prices/", PRICE, table=tables.PRICES, match=BY_INSTRUMENT, query=DAY)
def prices(request: HttpRequest) -> QuerySet[SettlementPrice]:
    """A day's settlement prices, published or not, with what needs attention first."""
    run = valuation_on(day_from(request))
    return queries.by_attention(queries.prices_of(run)) if run else SettlementPrice.objects.none()


@routes.rows("prices/history/<str:code>/", PRICE, filters=period())
def history(request: HttpRequest, code: str) -> QuerySet[SettlementPrice]:
    """One security's settlement prices, the latest first."""
    return prices_over_time(get_object_or_404(Instrument, code=code))


@routes.post("prices/value/", JOB, RUN, body=ValuationForm, status=202)
def value(request: HttpRequest, date: date) -> Job:
    """Calculate and publish a new version of a day's curves, rates, spreads and prices."""
    return start_valuation(actor_of(request), date)


@routes.rows("prices/spreads/", SPREAD, table=tables.SPREADS, query=DAY)
def spreads(request: HttpRequest) -> QuerySet[GroupSpread]:
    """The bond groups' Z-spreads."""
    run = valuation_on(day_from(request))
    return queries.spreads_of(run) if run else GroupSpread.objects.none()


def _rates_day(request: HttpRequest) -> date:
    run = valuation_on(day_from(request)) or central_run_on(day_from(request))
    return run.as_of if run else date.min


@routes.rows("prices/central-rates/", RATE, query=DAY)
def central_rates(request: HttpRequest) -> QuerySet[CentralRate]:
    """Central rates, with the rule behind each."""
    day = _rates_day(request)
    return central_rate_rows(day, day)


@routes.rows(
    "prices/cross-rates/",
    serializer("CrossRate", date=DateField(), pair=CharField(), rate=DecimalField()),
    query=DAY,
)
def crosses(request: HttpRequest) -> list[Any]:
    """The cross pairs' central rates."""
    return cross_rates(_rates_day(request))


@routes.rows("prices/repo-rates/", REPO_RATE, table=tables.REPO_RATES, query=DAY)
def repo_rates(request: HttpRequest) -> QuerySet[IndicativeRepoRate]:
    """Indicative repo rates by key tenor."""
    day = _rates_day(request)
    return repo_rate_rows(day, day)


@routes.get("prices/balancing/<str:code>/", BALANCING)
def balancing(request: HttpRequest, code: str) -> SettlementPrice:
    """A security's price for balancing deals."""
    return get_object_or_404(balancing_prices(clock.today()), instrument__code=code)


@routes.rows("prices/balancing/<str:code>/adjustments/", ADJUSTMENT)
def adjustments(request: HttpRequest, code: str) -> QuerySet[BalancingAdjustment]:
    """The adjustments made to it, the latest first."""
    return BalancingAdjustment.objects.filter(instrument__code=code).order_by("-pk")


@routes.post("prices/balancing/<str:code>/adjustments/", ADJUSTED, RUN, body=AdjustmentForm)
def adjust(request: HttpRequest, code: str, **values: Any) -> SettlementPrice:
    """Adjust a price for balancing deals. `seen` is the `price` that was read.

    It is a correction: until its `batch` is published, `price` stays as it was.
    """
    batch = request_adjustment(actor_of(request), code, **values)
    row = balancing(request, code)
    vars(row)["batch"] = batch
    return row


urlpatterns = routes.patterns()
