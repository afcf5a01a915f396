"""Trading records as frames, each in one query.

Every function takes the days `first` to `last` (by default `first` alone), and instruments' `kinds` and
`codes` to narrow by. Columns are the model's fields, with the code in `instrument`. Moments are in Almaty's
time zone, and rates in percent. Rows come in order of time.
"""

from datetime import date
from typing import Any

import pandas as pd
from django.db.models import F, Max, Min, Q, QuerySet, Sum

from core.bulk import read_frame
from core.clock import ALMATY
from marketdata.instruments.queries import Selection, selected
from marketdata.trading.models import Deal, ExternalQuote, Mode, Order, Placement, RepoDeal


def deals(
    first: date, last: date | None = None, kinds: Selection = None, codes: Selection = None
) -> pd.DataFrame:
    """date, instrument, number, currency, time, price, quantity, amount, settles_on, mode."""
    return as_frame(_within(Deal, first, last, kinds, codes))


def deal_days(first: date, last: date, kinds: Selection = None, codes: Selection = None) -> pd.DataFrame:
    """instrument, date, high, low, quantity: each day's deals, summed up by the database. Not sorted.

    The high and low are of open-market deals in the instrument's currency. Swaps are left out.
    """
    comparable = Q(mode=Mode.OPEN, currency=F("instrument__currency"))
    days = _within(Deal, first, last, kinds, codes).exclude(mode=Mode.SWAP).values("instrument__code", "date")
    days = days.annotate(
        high=Max("price", filter=comparable), low=Min("price", filter=comparable), total=Sum("quantity")
    )
    frame = read_frame(days.order_by(), "instrument__code", "date", "high", "low", "total")
    return frame.set_axis(["instrument", "date", "high", "low", "quantity"], axis=1)


def orders(
    first: date, last: date | None = None, kinds: Selection = None, codes: Selection = None
) -> pd.DataFrame:
    """date, instrument, number, currency, side, placed_at, removed_at, price, quantity, amount, and so on."""
    return as_frame(_within(Order, first, last, kinds, codes))


def repo_deals(
    first: date, last: date | None = None, kinds: Selection = None, codes: Selection = None
) -> pd.DataFrame:
    """date, instrument, number, currency, time, opens_on, closes_on, rate, amount, mode."""
    return as_frame(_within(RepoDeal, first, last, kinds, codes))


def external_quotes(
    first: date, last: date | None = None, kinds: Selection = None, codes: Selection = None
) -> pd.DataFrame:
    """date, instrument, bid, ask, last, currency, dirty."""
    return as_frame(_within(ExternalQuote, first, last, kinds, codes))


def placements(
    first: date, last: date | None = None, kinds: Selection = None, codes: Selection = None
) -> pd.DataFrame:
    """date, instrument, price, yield_rate, amount, currency."""
    return as_frame(_within(Placement, first, last, kinds, codes))


def as_frame(records: QuerySet[Any]) -> pd.DataFrame:
    """Any selection of one of these models, in the form that the functions above give."""
    names = [field.name for field in records.model._meta.fields if field.name not in ("id", "source")]
    frame = read_frame(records, *("instrument__code" if name == "instrument" else name for name in names))
    frame.columns = pd.Index(names)
    for name in {"time", "placed_at", "removed_at"}.intersection(names):
        frame[name] = frame[name].dt.tz_convert(ALMATY)
    for name in {"instrument", "number", "currency", "mode", "side"}.intersection(names):
        frame[name] = frame[name].astype(str)
    if "number" not in names:
        return frame.sort_values(["date", "instrument"], ignore_index=True)
    # Within one instant, number 9 comes before number 10.
    order = ["time" if "time" in names else "placed_at", "digits", "number", "instrument"]
    ranked = frame.assign(digits=frame["number"].str.len()).sort_values(order, ignore_index=True)
    return ranked.drop(columns="digits")


def _within(model: Any, first: date, last: date | None, kinds: Selection, codes: Selection) -> QuerySet[Any]:
    records = model.objects.filter(date__range=(first, last or first))
    if kinds is None and codes is None:
        return records
    return records.filter(instrument__in=selected(kinds, codes))
