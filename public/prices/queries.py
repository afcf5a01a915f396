"""Published prices and rates only, each in its latest published version."""

from django.db.models import QuerySet, Value

from audit.runs.models import Run
from marketdata.instruments.models import Instrument
from riskparams.prices.queries import prices_of
from valuation.prices.models import SettlementPrice
from valuation.prices.queries import prices_over_time
from valuation.rates.models import CentralRate


def published_prices(run: Run | None) -> QuerySet[SettlementPrice]:
    """The prices of a published valuation, by code, each with the day on which it `applies_on`."""
    if run is None or run.published_at is None:
        return SettlementPrice.objects.none()
    rows = prices_of(run, published=True).filter(price__isnull=False)
    return rows.annotate(applies_on=Value(run.applies_on)).order_by("instrument__code")


def published_history(instrument: Instrument) -> QuerySet[SettlementPrice]:
    """One security's published prices, latest first."""
    return prices_over_time(instrument, published=True).filter(price__isnull=False)


def published_central_rates(run: Run | None) -> QuerySet[CentralRate]:
    """The rates of a published run, by currency."""
    if run is None or run.published_at is None:
        return CentralRate.objects.none()
    rows = CentralRate.objects.filter(run=run, rate__isnull=False)
    return rows.select_related("instrument").order_by("instrument__code")
