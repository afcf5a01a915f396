"""Published prices and rates only, each in its latest published version."""

from datetime import date
from typing import Any

from django.db.models import Case, Exists, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce

from audit.runs.models import Run
from core import clock
from marketdata.formulas.series import EXCHANGE
from marketdata.history.models import Price
from marketdata.instruments.models import Instrument
from marketdata.trading.models import Deal
from riskparams.prices.queries import prices_of
from riskparams.safeguards.changes import BALANCING
from riskparams.safeguards.queries import with_corrections
from valuation.formulas.price_rules import PLACEHOLDER_RULES, Rule
from valuation.prices.models import SettlementPrice
from valuation.prices.queries import balancing_prices, prices_over_time
from valuation.rates.models import CentralRate

_SAME_DAY = {"instrument": OuterRef("instrument"), "date": OuterRef("date")}
_TAKES_ITS_CLOSE = Exists(Price.objects.filter(venue=EXCHANGE, **_SAME_DAY)) & ~Exists(
    Deal.objects.filter(**_SAME_DAY)
)
BASES = {
    "placeholder": Q(rule__in=PLACEHOLDER_RULES, overridden=False),
    "carried": Q(rule__in=(Rule.EARLIER, Rule.INITIATOR), overridden=False) & ~_TAKES_ITS_CLOSE,
}
"""The prices that do not rest on the day's data."""


def described(rows: QuerySet[SettlementPrice]) -> QuerySet[Any]:
    """Adds `correction`, and a `basis` among `BASES` with the first day of its unbroken stretch."""

    def since(test: Q) -> Subquery:
        others = prices_over_time(OuterRef(OuterRef("instrument")), published=True).filter(~test)
        last_other = others.filter(date__lt=OuterRef(OuterRef("date"))).values("date")[:1]
        stretch = prices_over_time(OuterRef("instrument"), published=True).order_by("date")
        return Subquery(stretch.filter(date__gt=Coalesce(Subquery(last_other), date.min)).values("date")[:1])

    return with_corrections(rows, ["prices"]).annotate(
        basis=Case(*(When(test, Value(name)) for name, test in BASES.items()), default=Value("")),
        basis_since=Case(*(When(test, since(test)) for test in BASES.values())),
    )


def published_prices(run: Run | None) -> QuerySet[SettlementPrice]:
    """The prices of a published valuation, by code, each with the day on which it `applies_on`."""
    if run is None or run.published_at is None:
        return SettlementPrice.objects.none()
    rows = described(prices_of(run, published=True).filter(price__isnull=False))
    return rows.annotate(applies_on=Value(run.applies_on)).order_by("instrument__code")


def published_history(instrument: Instrument) -> QuerySet[SettlementPrice]:
    """One security's published prices, latest first."""
    return described(prices_over_time(instrument, published=True).filter(price__isnull=False))


def published_central_rates(run: Run | None) -> QuerySet[CentralRate]:
    """The rates of a published run, by currency."""
    if run is None or run.published_at is None:
        return CentralRate.objects.none()
    rows = with_corrections(CentralRate.objects.filter(run=run, rate__isnull=False), ["central_rates"])
    return rows.select_related("instrument").order_by("instrument__code")


def published_balancing_prices() -> QuerySet[Any]:
    """Today's prices for balancing deals."""
    return with_corrections(balancing_prices(clock.today()), [BALANCING, "prices"])
