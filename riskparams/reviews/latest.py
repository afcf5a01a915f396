"""How far a market's own data reaches."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.db.models import Q

from core import clock
from marketdata.calendar.queries import trading_calendar
from marketdata.history.models import Price
from marketdata.instruments.models import SECURITIES, Instrument, InstrumentQuerySet, Kind
from marketdata.trading.models import Deal
from riskparams.catalogue import Market

_OWN = {
    Market.STOCK: Q(kind__in=SECURITIES),
    Market.FX: Q(kind__in=(Kind.CURRENCY, Kind.CROSS_PAIR, Kind.FX_SPOT)),
    Market.DERIVATIVES: Q(kind=Kind.FUTURE) | Q(derived__kind=Kind.FUTURE),
}


def priced_in(market: str) -> InstrumentQuerySet:
    """The instruments whose prices and deals are the market's data."""
    return Instrument.objects.filter(_OWN[Market(market)])


def last_data_day(market: str) -> date | None:
    """The latest trading day, up to today, on which the market has a price or a deal."""
    day = _end(market, "-date", max, date__lte=clock.today())
    return day and trading_calendar().on_or_before(day)


def first_data_day(market: str, since: date) -> date | None:
    """The first day from `since` on which it has one."""
    return _end(market, "date", min, date__gte=since)


def _end(market: str, order: str, pick: Callable[..., Any], **within: date) -> date | None:
    own = priced_in(market)
    if not own.exists():
        return None
    rows = (model.objects.filter(instrument__in=own, **within).order_by(order) for model in (Price, Deal))
    found: date | None = pick(
        filter(None, (each.values_list("date", flat=True).first() for each in rows)), default=None
    )
    return found
