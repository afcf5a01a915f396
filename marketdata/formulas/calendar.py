"""Trading days: Monday to Friday, less holidays, plus working weekends."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from core.errors import InvalidInput
from core.i18n import msg
from core.numbers import Bools, Days, Ints

FIRST_DAY, LAST_DAY = date(1900, 1, 1), date(2199, 12, 31)
HOLIDAY_YEARS = range(1991, 2061)


def as_days(values: Any) -> Days:
    """Dates of any usual type (one, a list, a pandas column) as `datetime64[D]`."""
    return np.asarray(values).astype("datetime64[D]")


@dataclass(frozen=True)
class TradingCalendar:
    """An immutable calendar. Methods that take one `date` give dates; those that take arrays give arrays."""

    holidays: frozenset[date] = frozenset()
    """Weekdays without trading."""
    working_weekends: frozenset[date] = frozenset()
    """Saturdays and Sundays with trading."""

    @classmethod
    def kazakhstan(cls) -> TradingCalendar:
        """The working days of Kazakhstan, before any amendment by staff."""
        return _kazakhstan()

    @classmethod
    def from_data(cls, dates: ArrayLike | Iterable[date]) -> TradingCalendar:
        """The calendar whose trading days are `dates`, then Monday to Friday."""
        given = np.unique(as_days(dates))
        if not given.size:
            return cls()
        span = np.arange(given[0], given[-1] + 1)
        return cls(
            frozenset(np.setdiff1d(span[np.is_busday(span)], given).tolist()),
            frozenset(given[~np.is_busday(given)].tolist()),
        )

    @classmethod
    def named(cls, name: str, dates: ArrayLike) -> TradingCalendar:
        """The calendar that `--calendar kz|data` asks for, given the file's dates."""
        if name not in ("kz", "data"):
            raise InvalidInput(msg("The calendar must be kz or data, not “%(value)s”.", value=name))
        return cls.kazakhstan() if name == "kz" else cls.from_data(dates)

    def amended(self, trading: Mapping[date, bool]) -> TradingCalendar:
        """This calendar with the given days opened (true) or closed (false)."""
        closed = {day for day, is_open in trading.items() if not is_open and day.weekday() < 5}
        opened = {day for day, is_open in trading.items() if is_open and day.weekday() >= 5}
        return TradingCalendar(
            self.holidays.difference(trading) | closed, self.working_weekends.difference(trading) | opened
        )

    def to_json(self) -> dict[str, list[str]]:
        """A form fit for a run's stored inputs."""
        return {
            "holidays": sorted(map(date.isoformat, self.holidays)),
            "working_weekends": sorted(map(date.isoformat, self.working_weekends)),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Iterable[str]]) -> TradingCalendar:
        """The calendar that `to_json` stored."""
        return cls(
            frozenset(map(date.fromisoformat, stored["holidays"])),
            frozenset(map(date.fromisoformat, stored["working_weekends"])),
        )

    def is_trading(self, day: date) -> bool:
        """Whether the Exchange trades on `day`."""
        return day not in self.holidays if day.weekday() < 5 else day in self.working_weekends

    def shift(self, day: date, count: int) -> date:
        """The `count`-th trading day after `day` (before it when negative). Zero gives `on_or_before`."""
        return cast(date, self.shifted(day, count).item())

    def next(self, day: date) -> date:
        """The first trading day after `day`."""
        return self.shift(day, 1)

    def previous(self, day: date) -> date:
        """The last trading day before `day`."""
        return self.shift(day, -1)

    def on_or_before(self, day: date) -> date:
        """`day` if it trades, else the trading day before it."""
        return self.shift(day, 0)

    def on_or_after(self, day: date) -> date:
        """`day` if it trades, else the trading day after it."""
        return day if self.is_trading(day) else self.next(day)

    def between(self, first: date | np.datetime64, last: date | np.datetime64) -> Days:
        """The trading days from `first` to `last`, both included."""
        start, stop = self._counted[self._offsets(first)], self._counted[self._offsets(last) + 1]
        return self._days[start:stop]

    def last_days(self, day: date, count: int) -> Days:
        """The last `count` trading days up to and including `day`."""
        stop = int(self._counted[self._offsets(day) + 1])
        return self._days[max(stop - count, 0) : stop]

    def trades_on(self, days: Any) -> Bools:
        """`is_trading` for an array of days."""
        return self._open[self._offsets(days)]

    def shifted(self, days: Any, count: ArrayLike) -> Days:
        """`shift` for arrays of days and of counts."""
        offsets, steps = self._offsets(days), np.asarray(count)
        start = np.where(steps < 0, self._counted[offsets], self._counted[offsets + 1] - 1)
        return self._days[np.clip(start + steps, 0, len(self._days) - 1)]

    def closed_between(self, first: Any, last: Any, *, weekends: bool = True) -> Ints:
        """How many non-trading days lie after `first` and up to `last`. RM 17 (j), 18 (m).

        Without `weekends`, only non-trading Mondays to Fridays count.
        """
        counted = self._closed_counted if weekends else self._holidays_counted
        return counted[self._offsets(last)] - counted[self._offsets(first)]

    def _offsets(self, days: Any) -> Ints:
        offsets = as_days(days).view(np.int64) - np.datetime64(FIRST_DAY).astype(np.int64)
        outside = (offsets < 0) | (offsets > (LAST_DAY - FIRST_DAY).days)
        if outside.any():
            day = str(np.atleast_1d(as_days(days))[np.atleast_1d(outside)][0])
            raise InvalidInput(msg("The date %(value)s is outside the years 1900 to 2199.", value=day))
        return offsets

    @cached_property
    def _open(self) -> Bools:
        is_open = _weekdays().copy()
        is_open[self._offsets(list(self.holidays))] = False
        is_open[self._offsets(list(self.working_weekends))] = True
        return is_open

    @cached_property
    def _days(self) -> Days:
        days = np.datetime64(FIRST_DAY) + np.flatnonzero(self._open)
        days.flags.writeable = False  # callers get views of it
        return days

    @cached_property
    def _counted(self) -> Ints:
        """The number of trading days before each calendar day."""
        return np.concatenate([[0], np.cumsum(self._open)])

    @cached_property
    def _closed_counted(self) -> Ints:
        return np.cumsum(~self._open)

    @cached_property
    def _holidays_counted(self) -> Ints:
        return np.cumsum(~self._open & _weekdays())


def public_holidays(language: str = "en") -> Mapping[date, str]:
    """Kazakhstan's days off, from the `holidays` package, named in `language` (kk, ru or en)."""
    return dict(_official({"kk": "kk", "ru": "ru_KZ"}.get(language, "en_US")))


@cache
def _official(language: str) -> Any:
    import holidays  # slow to import, and most processes never ask

    return holidays.country_holidays("KZ", years=HOLIDAY_YEARS, language=language)


@cache
def _kazakhstan() -> TradingCalendar:
    official = _official("en_US")
    return TradingCalendar(
        frozenset(day for day in official if day.weekday() < 5), frozenset(official.weekend_workdays)
    )


@cache
def _weekdays() -> Bools:
    return np.is_busday(np.arange(np.datetime64(FIRST_DAY), np.datetime64(LAST_DAY) + 1))
