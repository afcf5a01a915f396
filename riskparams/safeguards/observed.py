"""What the market itself showed of a price, to hold a calculated one against."""

from collections.abc import Collection
from datetime import date
from typing import Any

import pandas as pd
from django.db.models import OuterRef, QuerySet, Subquery

from core.bulk import batches, read_frame
from marketdata.formulas.series import EXCHANGE
from marketdata.history.models import Price
from marketdata.instruments.models import Instrument
from marketdata.trading.models import Deal, Mode

COLUMNS = ["instrument", "date", "price", "currency", "is_deal"]


def last_observed(day: date, codes: Collection[str] | None = None, *, earlier: bool = False) -> pd.DataFrame:
    """Each instrument's imported close and last open deal of `day`; with `earlier`, its latest by then.

    The columns are `COLUMNS`. A bond's close is a clean percent, whichever way the bond trades.
    """
    when = {"instrument": OuterRef("pk"), "date__lte" if earlier else "date": day}
    closes = Price.objects.filter(venue=EXCHANGE, **when).order_by("-date")
    deals = Deal.objects.filter(mode=Mode.OPEN, **when).order_by("-date", "-time", "-pk")
    groups = [{}] if codes is None else [{"code__in": batch} for batch in batches(codes)]
    parts = [
        _last(rows, Instrument.objects.filter(**group), currency)
        for group in groups
        for rows, currency in ((closes, "instrument__currency"), (deals, "currency"))
    ]
    filled = [part for part in parts if len(part)]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame(columns=COLUMNS)


def _last(rows: QuerySet[Any], instruments: QuerySet[Instrument], currency: str) -> pd.DataFrame:
    chosen = rows.model.objects.filter(pk__in=instruments.values(last=Subquery(rows.values("pk")[:1])))
    frame = read_frame(chosen, "instrument__code", "date", "price", currency)
    return frame.assign(is_deal=rows.model is Deal).set_axis(COLUMNS, axis=1)
