"""From price rows to aligned arrays of (days, series).

Rows are a frame with `instrument`, `date` and `price`, and optionally `venue`, `high`, `low`, `quantity`
and `turnover`, in any order, at most one for an instrument, venue and day. Splits are a frame with
`instrument`, `date` (the first day at the new price) and `ratio` (new units for one old).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from core.numbers import Bools, Days, Floats, Ints
from marketdata.formulas.calendar import FIRST_DAY, TradingCalendar, as_days

EXCHANGE = "KASE"
"""The venue of the Exchange's own prices, and of rows that name none."""
JUMP = 0.40
"""A larger one-day move is flagged: it may be a split that nobody recorded."""
NO_DAY = np.datetime64("NaT", "D")


@dataclass(frozen=True)
class Series:
    """Arrays of (days, series), adjusted for splits. Everything is NaN before a series' first row."""

    instruments: tuple[str, ...]
    venues: tuple[str, ...]
    dates: Days
    """The day of each cell."""
    price: Floats
    """A day without a row repeats the last price."""
    high: Floats
    low: Floats
    quantity: Floats
    """NaN on a day without a row, and where the row gives neither quantity nor turnover."""
    traded: Bools
    """Whether the day has a row."""


@dataclass(frozen=True)
class Panel(Series):
    """The Exchange's own series, over its trading days."""

    days: Days
    left_out: pd.DataFrame
    """The `instrument` and `date` of rows dated on non-trading days."""
    carried_from: Days
    """For each series, the day of its last row before `days`; NaT if it has none."""


def build_panel(
    rows: pd.DataFrame,
    calendar: TradingCalendar,
    *,
    start: date | None = None,
    end: date | None = None,
    instruments: Sequence[str] | None = None,
    splits: pd.DataFrame | None = None,
) -> Panel:
    """The Exchange's rows over the trading days from `start` to `end` (by default, the rows' own span).

    There is a column for each of `instruments`, in that order; by default for each one in the rows, sorted.
    Rows before `start` only supply the price to carry in. Rows and splits after `end` are not seen.
    """
    codes, column = _columns(rows["instrument"], instruments)
    dates = as_days(rows["date"])
    last = _last_day(dates, end)
    number = dates.view(np.int64)  # whole numbers compare several times faster than dates
    wanted = (column >= 0) & (number <= last.astype(np.int64)) & _on_exchange(rows)
    trading = calendar.trades_on(dates)
    usable = wanted & trading
    first = np.datetime64(start, "D") if start else np.append(dates[usable], last + 1).min()
    days, is_early = calendar.between(first, last), number < first.astype(np.int64)

    skipped = np.flatnonzero(wanted & ~trading & (~is_early if start else True))
    left_out = pd.DataFrame(
        {"instrument": np.array(codes, dtype=object)[column[skipped]], "date": dates[skipped]}
    ).sort_values(["instrument", "date"], ignore_index=True)

    # Line 0 receives each series' last row before the window, and is cut off after the carry.
    seeds = _latest(np.flatnonzero(usable & is_early), column, number)
    within = np.flatnonzero(usable & ~is_early)
    lines = np.cumsum(calendar.trades_on(np.arange(first, max(first, last + 1))))
    line = np.concatenate([np.zeros(len(seeds), np.int64), lines[number[within] - first.astype(np.int64)]])
    kept, carried_from = np.concatenate([seeds, within]), np.full(len(codes), NO_DAY)
    carried_from[column[seeds]] = dates[seeds]

    shape, column = (len(days) + 1, len(codes)), column[kept]
    values = _adjusted(rows, kept, _split_factors(column, dates[kept], codes, splits, last))
    price, high, low, quantity = _scattered(shape, line, column, values)
    return Panel(
        instruments=codes,
        venues=(EXCHANGE,) * len(codes),
        dates=np.broadcast_to(days[:, None], (len(days), len(codes))),
        price=carry_forward(price)[1:],
        high=high[1:],
        low=low[1:],
        quantity=quantity[1:],
        traded=~np.isnan(price[1:]),
        days=days,
        left_out=left_out,
        carried_from=carried_from,
    )


def other_venues(
    rows: pd.DataFrame,
    *,
    length: int | None = None,
    end: date | None = None,
    instruments: Sequence[str] | None = None,
    splits: pd.DataFrame | None = None,
) -> Series:
    """A column for each instrument and venue other than the Exchange, over its own last `length` dates.

    Columns are aligned at the bottom: the last line holds each series' latest row up to `end`.
    """
    rows = rows[~_on_exchange(rows)]
    codes, owner = _columns(rows["instrument"], instruments)
    dates = as_days(rows["date"])
    last = _last_day(dates, end)
    kept = np.flatnonzero((owner >= 0) & (dates <= last))
    names, venue = _columns(rows["venue"], None) if len(rows) else ((), owner)
    pairs, column = np.unique(owner[kept] * len(names) + venue[kept], return_inverse=True)

    order = np.lexsort((dates[kept], column))
    kept, column = kept[order], column[order]
    counts = np.bincount(column, minlength=len(pairs))
    height = int(counts.max(initial=0)) if length is None else length
    line = height - (np.cumsum(counts)[column] - np.arange(len(kept)))
    kept, column, line = kept[line >= 0], column[line >= 0], line[line >= 0]

    shape = (height, len(pairs))
    values = _adjusted(rows, kept, _split_factors(owner[kept], dates[kept], codes, splits, last))
    price, high, low, quantity = _scattered(shape, line, column, values)
    cell_dates = np.full(shape, NO_DAY)
    cell_dates[line, column] = dates[kept]
    return Series(
        instruments=tuple(codes[pair // len(names)] for pair in pairs),
        venues=tuple(names[pair % len(names)] for pair in pairs),
        dates=cell_dates,
        price=price,
        high=high,
        low=low,
        quantity=quantity,
        traded=~np.isnan(price),
    )


def jumps(series: Series, threshold: float = JUMP) -> pd.DataFrame:
    """One-day moves |P_T / P_(T-1) - 1| above `threshold` that no recorded split explains.

    Columns: `instrument`, `venue`, `date`, `before`, `after` and `move`, a signed fraction.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        moves = series.price[1:] / series.price[:-1] - 1
    column, line = np.nonzero(np.abs(moves.T) > threshold + 1e-12)
    return pd.DataFrame(
        {
            "instrument": np.array(series.instruments, dtype=object)[column],
            "venue": np.array(series.venues, dtype=object)[column],
            "date": series.dates[line + 1, column],
            "before": series.price[line, column],
            "after": series.price[line + 1, column],
            "move": moves[line, column],
        }
    )


def carry_forward(values: Floats) -> Floats:
    """Replace each NaN with the last value above it, along the first axis."""
    carried = np.array(values, dtype=float, ndmin=1)
    lines = carried.reshape(len(carried), -1) if carried.size else carried
    for above, line in zip(lines, lines[1:], strict=False):  # noqa: RUF007
        np.copyto(line, above, where=np.isnan(line))
    return carried


def _last_day(dates: Days, end: date | None) -> np.datetime64:
    return np.datetime64(end, "D") if end else np.append(dates, as_days(FIRST_DAY)).max()


def _on_exchange(rows: pd.DataFrame) -> Bools:
    if "venue" not in rows:
        return np.ones(len(rows), dtype=bool)
    position, names = pd.factorize(rows["venue"])
    own = [str(name).upper() in ("", EXCHANGE) for name in names]
    return np.array([*own, True])[position]  # a missing venue has position -1


def _columns(names: pd.Series, wanted: Sequence[str] | None) -> tuple[tuple[str, ...], Ints]:
    """The column titles, and each row's column (-1 for a row that is not wanted)."""
    position, found = pd.factorize(names)
    titles = [str(name) for name in found]
    codes = tuple(sorted(titles) if wanted is None else wanted)
    place = {code: number for number, code in enumerate(codes)}
    return codes, np.array([*(place.get(title, -1) for title in titles), -1], dtype=np.int64)[position]


def _split_factors(
    column: Ints, dates: Days, codes: Sequence[str], splits: pd.DataFrame | None, last: np.datetime64
) -> Floats | None:
    """For each row, the product of the ratios of its instrument's later splits up to `last`, if any."""
    if splits is None or splits.empty:
        return None
    owners = _columns(splits["instrument"], codes)[1]
    affected = np.flatnonzero(np.isin(column, owners))
    affected = affected[np.argsort(column[affected], kind="stable")]
    sorted_columns = column[affected]
    factors = np.ones(len(column))
    for owner, day, ratio in zip(owners, as_days(splits["date"]), splits["ratio"], strict=True):
        if day <= last:
            own = affected[slice(*np.searchsorted(sorted_columns, [owner, owner + 1]))]
            factors[own[dates[own] < day]] *= float(ratio)
    return factors


def _latest(rows: Ints, column: Ints, day: Ints) -> Ints:
    """Of these rows, the last of each column."""
    column, day = column[rows], day[rows]
    latest = np.full(column.max(initial=0) + 1, np.iinfo(np.int64).min)
    np.maximum.at(latest, column, day)
    return rows[day == latest[column]]


def _adjusted(rows: pd.DataFrame, kept: Ints, factors: Floats | None) -> tuple[Floats, ...]:
    """Price, high, low and quantity of the kept rows. Without a quantity, it is turnover / price."""

    def read(name: str) -> Floats:
        if name not in rows:
            return np.full(len(kept), np.nan)
        return pd.Series(rows[name].array[kept], copy=False).to_numpy(float, na_value=np.nan, copy=True)

    price, high, low, quantity = map(read, ("price", "high", "low", "quantity"))
    if "turnover" in rows:
        np.divide(read("turnover"), price, out=quantity, where=np.isnan(quantity) & (price != 0))
    if factors is None:
        return price, high, low, quantity
    return price / factors, high / factors, low / factors, quantity * factors


def _scattered(shape: tuple[int, int], line: Ints, column: Ints, values: Sequence[Floats]) -> Floats:
    """An array of that shape for each of `values`."""
    arrays, cell = np.full((len(values), shape[0] * shape[1]), np.nan), line * shape[1] + column
    for array, own in zip(arrays, values, strict=True):
        array[cell] = own
    return arrays.reshape(len(values), *shape)
