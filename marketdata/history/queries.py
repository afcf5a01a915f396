"""Price history as the frames that `marketdata.formulas.series` takes, in a fixed number of queries."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from django.db.models import F, Max, OuterRef, Q, QuerySet, Subquery, Window
from django.db.models.functions import RowNumber

from core.bulk import read_frame
from core.numbers import Floats
from marketdata.calendar.queries import trading_calendar
from marketdata.formulas.calendar import TradingCalendar, as_days
from marketdata.formulas.series import EXCHANGE, Panel, build_panel
from marketdata.history.models import Price, Split
from marketdata.instruments.queries import Selection, selected

VALUES = ("price", "high", "low", "quantity", "turnover")
SUNDAY_AND_SATURDAY = (1, 7)


def price_rows(
    start: date | None,
    end: date,
    kinds: Selection = None,
    codes: Selection = None,
    *,
    calendar: TradingCalendar | None = None,
) -> pd.DataFrame:
    """The Exchange's rows from `start` (None: the beginning) to `end`, sorted by instrument and date.

    Each instrument's last row on a trading day before `start` is included, so that a price can be carried
    into the window. Columns: `instrument` (categorical), `date`, and `VALUES`, not adjusted for splits.
    """
    instruments = selected(kinds, codes)
    fields = ("instrument", "date", *VALUES)
    window = Price.objects.filter(instrument__in=instruments, venue=EXCHANGE, date__lte=end)
    if start is None:
        return _with_codes(read_frame(window, *fields), kinds, codes)
    earlier = Price.objects.filter(instrument=OuterRef("pk"), venue=EXCHANGE, date__lt=start)
    latest = earlier.exclude(_closed(calendar or trading_calendar(), start)).order_by("-date")
    carried = Price.objects.filter(pk__in=instruments.values(last=Subquery(latest.values("pk")[:1])))
    rows = read_frame(carried, *fields), read_frame(window.filter(date__gte=start), *fields)
    return _with_codes(pd.concat([part for part in rows if len(part)] or rows[:1]), kinds, codes)


def other_venue_rows(
    end: date, length: int, kinds: Selection = None, codes: Selection = None
) -> pd.DataFrame:
    """The last `length` rows up to `end` of each series on another venue: `price_rows` with a `venue`."""
    rows = Price.objects.exclude(venue=EXCHANGE).filter(date__lte=end)
    age = Window(RowNumber(), partition_by=[F("venue"), F("instrument")], order_by="-date")
    recent = rows.alias(age=age).filter(age__lte=length)
    return _with_codes(read_frame(recent, "instrument", "venue", "date", *VALUES), kinds, codes)


def split_rows(end: date | None = None) -> pd.DataFrame:
    """The splits up to `end`: `instrument`, `date`, `ratio`."""
    splits = Split.objects.filter(date__lte=end) if end else Split.objects.all()
    frame = read_frame(splits.order_by("date", "pk"), "instrument__code", "date", "ratio")
    return frame.rename(columns={"instrument__code": "instrument"})


def split_ratios(codes: Iterable[str], first: Any, last: Any) -> Floats:
    """For each code, how many units of the day `last` one unit of the day `first` is.

    Each is one day for all, or one for each code, and `last` may be the earlier. A missing day gives 1.
    """
    names = np.array(list(codes), dtype=object)
    start, end = (np.broadcast_to(as_days(each), len(names)) for each in (first, last))
    ratios, splits = np.ones(len(names)), split_rows()
    splits = splits[splits["instrument"].isin(names)]
    for code, day, ratio in zip(splits["instrument"], as_days(splits["date"]), splits["ratio"], strict=True):
        own = names == code
        ratios[own & (start < day) & (day <= end)] *= ratio
        ratios[own & (end < day) & (day <= start)] /= ratio
    return ratios


def load_panel(start: date | None, end: date, kinds: Selection = None, codes: Selection = None) -> Panel:
    """The Exchange's prices over its trading days, adjusted for splits, for the instruments that have any."""
    calendar = trading_calendar()
    rows = price_rows(start, end, kinds, codes, calendar=calendar)
    return build_panel(rows, calendar, start=start, end=end, splits=split_rows(end))


def last_price_day() -> date | None:
    """The latest day with a price on any venue."""
    return Price.objects.aggregate(last=Max("date"))["last"]


def prices_of(instrument_id: int) -> QuerySet[Price]:
    """One instrument's rows on every venue, latest first."""
    return Price.objects.filter(instrument=instrument_id).order_by("-date", "venue")


def _closed(calendar: TradingCalendar, before: date) -> Q:
    weekend = Q(date__week_day__in=SUNDAY_AND_SATURDAY) & ~Q(date__in=calendar.working_weekends)
    return weekend | Q(date__in=[day for day in calendar.holidays if day < before])


def _with_codes(rows: pd.DataFrame, kinds: Selection, codes: Selection) -> pd.DataFrame:
    """Codes in place of ids, in an order that is the same on every database."""
    known = sorted(selected(kinds, codes).values_list("code", "pk"))
    position = pd.Index([pk for _code, pk in known], dtype="int64").get_indexer(pd.Index(rows["instrument"]))
    venue = [pd.factorize(rows["venue"], sort=True)[0]] if "venue" in rows else []
    order = np.lexsort((rows["date"].to_numpy(), *venue, position))
    order = order[position[order] >= 0]
    rows = rows.take(order).reset_index(drop=True)
    categories = pd.Index([code for code, _pk in known], dtype=str)
    rows["instrument"] = pd.Categorical.from_codes(position[order], categories)
    return rows
