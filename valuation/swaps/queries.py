"""Each day's current swap rates; with `published`, those that the public sees."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd
from django.db.models import QuerySet

from audit.runs.models import Run
from audit.runs.queries import current
from core.bulk import read_frame
from core.numbers import Days, Floats
from valuation.formulas.swaps import SWAP_TENORS, SwapCurve
from valuation.swaps.models import PastSwapRate, SwapRate
from valuation.swaps.runs import SWAP_RATES


def swap_run(day: date | None = None, *, published: bool = False) -> Run | None:
    """The current run of `day`, else of the last day before it that has one; by default the latest."""
    return (
        current(SWAP_RATES, published=published).filter(as_of__lte=day or date.max).order_by("as_of").last()
    )


def swap_rows(first: date | None, last: date, *, published: bool = False) -> QuerySet[SwapRate]:
    """The rows of those days, by day, currency and tenor."""
    runs = current(SWAP_RATES, published=published).filter(as_of__range=(first or date.min, last))
    return SwapRate.objects.filter(run__in=runs).order_by("date", "instrument__code", "tenor")


def swap_curves(day: date, *, published: bool = False) -> dict[str, SwapCurve]:
    """The curve of each currency that has swap rates on exactly that day."""
    rows = read_frame(swap_rows(day, day, published=published), "instrument__code", "days", "rate")
    return {
        str(currency): SwapCurve(tuple(own["days"].tolist()), tuple((own["rate"] / 100).tolist()))
        for currency, own in rows.groupby("instrument__code")
    }


def swap_history(days: Days, currencies: Sequence[str], imported_until: date = date.max) -> dict[str, Floats]:
    """Each currency's rates as (days, key tenors): calculated, else imported, else NaN."""
    history = {currency: np.full((len(days), len(SWAP_TENORS)), np.nan) for currency in currencies}
    if not len(days):
        return history
    first, last = days[0].item(), days[-1].item()
    for source in (
        PastSwapRate.objects.filter(date__range=(first, min(last, imported_until))),
        swap_rows(first, last),
    ):
        rows = read_frame(source, "instrument__code", "date", "tenor", "rate")
        line = pd.DatetimeIndex(days).get_indexer(pd.Index(rows["date"]))
        column = pd.Index(SWAP_TENORS).get_indexer(pd.Index(rows["tenor"]))
        for currency, rates in history.items():
            own = np.asarray(rows["instrument__code"] == currency) & (line >= 0)
            rates[line[own], column[own]] = rows["rate"][own] / 100
    return history


def first_swap_day() -> date | None:
    """The earliest day with a swap rate, imported or calculated."""
    days = (
        PastSwapRate.objects.order_by("date").values_list("date", flat=True).first(),
        current(SWAP_RATES).order_by("as_of").values_list("as_of", flat=True).first(),
    )
    return min(filter(None, days), default=None)
