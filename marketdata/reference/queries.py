"""Reference values in their published units: percent, tenge or index points."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import pandas as pd
from django.db.models import Max, Q

from core.bulk import read_frame
from core.numbers import to_decimal
from marketdata.instruments.models import TENGE
from marketdata.reference.models import ReferenceValue


@dataclass(frozen=True)
class Dated:
    """A value and the day that it dates from, which tells how old it is."""

    date: date
    value: Decimal


def value_on(series: str, day: date, currency: str = TENGE) -> Dated | None:
    """The latest value on or before `day`."""
    values = ReferenceValue.objects.filter(series=series, currency=currency, date__lte=day)
    latest = values.order_by("-date").first()
    return Dated(latest.date, to_decimal(latest.value)) if latest else None


def values_on(series: str, day: date) -> dict[str, Dated]:
    """`value_on` for every currency that has one."""
    values = ReferenceValue.objects.filter(series=series)
    latest = values.filter(date__lte=day).values("currency").annotate(last=Max("date"))
    keys = [Q(currency=each["currency"], date=each["last"]) for each in latest]
    rows = values.filter(Q(*keys, _connector=Q.OR)).order_by("currency") if keys else values.none()
    return {row.currency: Dated(row.date, to_decimal(row.value)) for row in rows}


def latest_values() -> list[ReferenceValue]:
    """The last value of every series and currency."""
    latest = ReferenceValue.objects.values("series", "currency").annotate(last=Max("date"))
    keys = [Q(series=each["series"], currency=each["currency"], date=each["last"]) for each in latest]
    rows = ReferenceValue.objects.filter(Q(*keys, _connector=Q.OR))
    return list(rows.order_by("series", "currency"))


def series_rows(series: str, first: date | None, last: date, currency: str | None = None) -> pd.DataFrame:
    """`currency`, `date` and `value` up to `last`, sorted, starting with the values in force on `first`."""
    values = ReferenceValue.objects.filter(series=series, date__lte=last)
    if currency:
        values = values.filter(currency=currency)
    if first:
        opening = [Q(currency=code, date=known.date) for code, known in values_on(series, first).items()]
        values = values.filter(Q(Q(date__gte=first), *opening, _connector=Q.OR))
    return read_frame(values.order_by("currency", "date"), "currency", "date", "value")
