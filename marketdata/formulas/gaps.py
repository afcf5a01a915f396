"""Long stretches without a price.

Two prices that lie more than a whole historical period apart are no day's move, so the later one starts the
series again. A shorter stretch repeats the last price, which looks like no risk, so it is worth a flag.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import TypeVar

import numpy as np

from core.i18n import Message, msg
from core.numbers import Bools, Days, Ints
from marketdata.formulas.calendar import TradingCalendar
from marketdata.formulas.series import NO_DAY, Panel, Series

STALE_DAYS = 20
"""A last price that is more trading days old than this is flagged."""
AnySeries = TypeVar("AnySeries", bound=Series)


def restarts(series: Series, calendar: TradingCalendar, history_days: int) -> Bools:
    """The cells whose price follows more than `history_days` trading days without one."""
    found = np.zeros(series.traded.shape, bool)
    columns = np.arange(series.traded.shape[1])
    carried = series.carried_from if isinstance(series, Panel) else np.full(len(columns), NO_DAY)
    if isinstance(series, Panel) and len(found):  # a gap lies within the days, or reaches back before them
        idle = (~series.traded & ~np.isnan(series.price)).sum(axis=0)
        columns = np.flatnonzero(
            idle + trading_days_between(calendar, carried, series.days[0]) > history_days
        )
    for column in columns.tolist():
        lines = np.flatnonzero(series.traded[:, column])
        days = np.append(carried[column], series.dates[lines, column])
        found[lines, column] = trading_days_between(calendar, days[:-1], days[1:]) - 1 > history_days
    return found


def after_restarts(series: AnySeries, restarted: Bools) -> AnySeries:
    """The series without whatever precedes each column's last restart."""
    if not restarted.any():
        return series
    earlier = restarted[::-1].cumsum(axis=0)[::-1] > restarted
    blank = {
        name: np.where(earlier, np.nan, getattr(series, name))
        for name in ("price", "high", "low", "quantity")
    }
    return replace(series, traded=series.traded & ~earlier, **blank)  # type: ignore[arg-type]


def stretches(restarted: Bools) -> Iterator[Bools]:
    """The cells from each column's first restart on, then those from its second on, and so forth."""
    if restarted.any():
        count = restarted.cumsum(axis=0)
        yield from (count >= number for number in range(1, count.max() + 1))


def last_days(series: Series, cells: Bools) -> Days:
    """The day of each column's last marked cell; NaT where it has none."""
    if not len(cells):
        return np.full(cells.shape[1], NO_DAY)
    line = len(cells) - 1 - np.argmax(cells[::-1], axis=0)
    return np.where(cells.any(axis=0), series.dates[line, np.arange(cells.shape[1])], NO_DAY)


def last_priced(panel: Panel) -> Days:
    """The day of each series' last price of its own, which may lie before the panel."""
    return np.fmax(last_days(panel, panel.traded), panel.carried_from)


def stale_since(panel: Panel, calendar: TradingCalendar) -> Days:
    """`last_priced` where that is more than `STALE_DAYS` before the panel's end; NaT elsewhere."""
    last = last_priced(panel)
    if not len(panel.days):
        return last
    return np.where(trading_days_between(calendar, last, panel.days[-1]) > STALE_DAYS, last, NO_DAY)


def stale(day: date) -> Message:
    """The remark on a figure whose prices stop long before its day."""
    return msg("The last price is of %(day)s. The days since repeat it, which looks like no risk.", day=day)


def trading_days_between(calendar: TradingCalendar, first: Days, last: Days | np.datetime64) -> Ints:
    """How many trading days follow `first`, up to and including `last`; 0 where `first` is NaT."""
    known = ~np.isnat(first)
    if not known.any():
        return np.zeros(len(first), np.int64)
    days = calendar.between(first[known].min(), np.max(last))
    return np.where(known, days.searchsorted(last, "right") - days.searchsorted(first, "right"), 0)
