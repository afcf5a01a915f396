"""The recent prices and margin rates that a card's chart shows."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from committee.consequences.models import Consequence
from core import clock
from marketdata.calendar.queries import trading_calendar
from marketdata.history.queries import price_rows
from marketdata.instruments.models import EQUITIES, TENGE
from marketdata.instruments.queries import selected
from riskparams.daily.queries import market_runs
from riskparams.daily.results import Figures, Quoted

PERIOD = timedelta(days=92)


def add_histories(rows: Sequence[Consequence]) -> None:
    """Published days; before the first of them, imported prices where those are in the same units."""
    codes, today = [row.instrument for row in rows], clock.today()
    days: dict[str, list[list[Any]]] = defaultdict(list)
    alike = set(selected(EQUITIES, codes).filter(currency=TENGE).values_list("code", flat=True))
    for market in {row.market for row in rows}:
        runs = market_runs(market, published=True).filter(as_of__gte=today - PERIOD).order_by()
        figures = Figures.objects.filter(run__in=runs, instrument__code__in=codes).morning()
        fields = ("instrument__code", "run__as_of", "price", "margin_rate", "unit")
        for code, day, price, rate, unit in figures.order_by("run__as_of").values_list(*fields):
            if price is not None and rate is not None:
                days[code].append([day.isoformat(), float(price), float(rate)])
                alike |= {code} if unit == Quoted.PERCENT_OF_FACE else set()
    earlier: dict[str, list[list[Any]]] = defaultdict(list)
    if alike:
        imported = price_rows(today - PERIOD, today, None, alike, calendar=trading_calendar()).sort_values(
            "date"
        )
        for code, moment, price in imported[["instrument", "date", "price"]].dropna().itertuples(index=False):
            if not days[code] or moment.date().isoformat() < days[code][0][0]:
                earlier[code].append([moment.date().isoformat(), float(price), None])
    for row in rows:
        row.history = [*earlier[row.instrument], *days[row.instrument]] or None
