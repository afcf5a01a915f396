"""Each day's current central and indicative repo rates; with `published`, those that the public sees."""

from datetime import date
from typing import Any

import pandas as pd
from django.db.models import Max, Q, QuerySet

from audit.runs.models import Run
from audit.runs.queries import current
from core.bulk import read_frame
from core.numbers import round_half_up
from marketdata.instruments.models import TENGE, Kind
from marketdata.instruments.queries import selected
from marketdata.reference.models import Reference
from marketdata.reference.queries import values_on
from valuation.formulas.central import RATE_PLACES, cross_rate
from valuation.rates.models import CentralRate, IndicativeRepoRate
from valuation.rates.runs import CENTRAL_RATES, INDICATIVE_REPO_RATES


def central_run_on(day: date | None = None, *, published: bool = False) -> Run | None:
    """The current run of `day`, else of the last day before it that has one; by default the latest."""
    return (
        current(CENTRAL_RATES, published=published)
        .filter(as_of__lte=day or date.max)
        .order_by("as_of")
        .last()
    )


def central_rate_rows(first: date | None, last: date, *, published: bool = False) -> QuerySet[CentralRate]:
    """The rows of those days, failures included, by day and currency."""
    runs = current(CENTRAL_RATES, published=published).filter(as_of__range=(first or date.min, last))
    return CentralRate.objects.filter(run__in=runs).order_by("date", "instrument__code")


def central_rates(day: date, *, published: bool = False) -> dict[str, float]:
    """Tenge for a unit of each currency that has a central rate on exactly that day."""
    rows = central_rate_rows(day, day, published=published).values_list("instrument__code", "rate")
    return {currency: float(rate) for currency, rate in rows if rate is not None}


def cross_rates(day: date) -> list[dict[str, Any]]:
    """`date`, `pair`, `rate` and the two central rates in `ratio`, of each pair that has both. RM 39.8."""
    rates = central_rates(day)
    pairs = selected([Kind.CROSS_PAIR]).listed(day).filter(underlying__code__in=rates, currency__in=rates)
    return [
        {
            "date": day,
            "pair": pair,
            "rate": round_half_up(cross_rate(rates[first], rates[second]), RATE_PLACES),
            "ratio": (rates[first], rates[second]),
        }
        for pair, first, second in pairs.order_by("code").values_list("code", "underlying__code", "currency")
    ]


def central_rate_history(first: date | None, last: date, *, carry_in: bool = False) -> pd.DataFrame:
    """`instrument`, `date` and `price` of every central rate from `first` (None: the beginning) to `last`.

    With `carry_in`, each currency's last rate before `first` is included.
    """
    rows = central_rate_rows(first, last).filter(rate__isnull=False)
    if carry_in and first:
        known = central_rate_rows(None, last).filter(rate__isnull=False)
        latest = known.filter(date__lt=first).values_list("instrument").annotate(last=Max("date"))
        carried = [Q(instrument=currency, date=day) for currency, day in latest.order_by()]
        rows = known.filter(Q(Q(date__gte=first), *carried, _connector=Q.OR))
    frame = read_frame(rows, "instrument__code", "date", "rate")
    return frame.rename(columns={"instrument__code": "instrument", "rate": "price"})


def official_rates(day: date) -> dict[str, float]:
    """The National Bank's latest rate of each currency on or before `day`."""
    return {currency: float(rate.value) for currency, rate in values_on(Reference.OFFICIAL_RATE, day).items()}


def conversion_rates(day: date) -> dict[str, float]:
    """Tenge for a unit of each currency: the day's central rate, else the National Bank's. VM 21.3."""
    return official_rates(day) | central_rates(day) | {TENGE: 1.0}


def repo_rate_rows(
    first: date | None, last: date, *, published: bool = False
) -> QuerySet[IndicativeRepoRate]:
    """The rows of those days, by day, sample and tenor."""
    runs = current(INDICATIVE_REPO_RATES, published=published).filter(as_of__range=(first or date.min, last))
    return IndicativeRepoRate.objects.filter(run__in=runs).order_by("date", "-sample", "tenor")


def indicative_repo_rates(first: date, last: date | None = None) -> pd.DataFrame:
    """`date`, `sample`, `tenor`, `days`, `volume`, and as fractions `uncapped` and `rate`."""
    columns = ("date", "sample", "tenor", "days", "volume", "uncapped", "rate")
    frame = read_frame(repo_rate_rows(first, last or first), *columns)
    return frame.assign(uncapped=frame["uncapped"] / 100, rate=frame["rate"] / 100)
