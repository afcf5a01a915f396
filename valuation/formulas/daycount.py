"""Time between two days in years, by a bond's own convention. BM 18."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from fractions import Fraction
from typing import Any

import numpy as np

from core.numbers import Days, Floats, Ints


class DayCount(StrEnum):
    """BM prints the first rule for thirty-day months; KASE's published figures follow the second."""

    THIRTY_360 = "30/360"
    THIRTY_E_360 = "30E/360"
    ACT_360 = "ACT/360"
    ACT_365 = "ACT/365"
    ACT_ACT = "ACT/ACT"

    @property
    def number(self) -> int:
        """What stands for this convention in an array."""
        return _NUMBERS[self]


_NUMBERS = {convention: number for number, convention in enumerate(DayCount)}

# Time is counted in whole ticks, so that differences are exact. A tick is a day, except under ACT/ACT,
# where a day of a common year is 366 ticks and a day of a leap year 365.
TICKS_A_YEAR = np.array([360, 360, 360, 365, 365 * 366])


def as_days(days: Any) -> Days:
    """Dates, timestamps or ISO text as an array of whole days; None becomes NaT."""
    return np.asarray(days, dtype="datetime64[D]")


@dataclass(frozen=True)
class Marks:
    """Days placed on their conventions' time lines, so that measuring between them is a subtraction."""

    ticks: Ints
    day_of_month: Ints

    @classmethod
    def of(cls, days: Days, conventions: Ints) -> Marks:
        """`conventions` holds each day's `DayCount.number`."""
        months, years = days.astype("datetime64[M]"), days.astype("datetime64[Y]")
        day_of_month = (days - months).astype(np.int64) + 1
        thirty = months.astype(np.int64) * 30 + np.minimum(day_of_month, 30)
        year_length = (as_days(years + 1) - as_days(years)).astype(np.int64)
        by_year = years.astype(np.int64) * 365 * 366 + (days - years).astype(np.int64) * (731 - year_length)
        actual = days.astype(np.int64)
        return cls(np.choose(conventions, [thirty, thirty, actual, actual, by_year]), day_of_month)

    def __getitem__(self, which: Ints) -> Marks:
        return Marks(self.ticks[which], self.day_of_month[which])

    def ticks_to(self, end: Marks, conventions: Ints) -> Ints:
        """Under 30/360 a closing 31st stays the 31st unless the opening day is the 30th or 31st."""
        keeps_31st = (
            (conventions == DayCount.THIRTY_360.number) & (end.day_of_month == 31) & (self.day_of_month < 30)
        )
        return end.ticks - self.ticks + keeps_31st

    def years_to(self, end: Marks, conventions: Ints) -> Floats:
        """t(a, b)."""
        return self.ticks_to(end, conventions) / TICKS_A_YEAR[conventions]


def year_fraction(start: Any, end: Any, convention: DayCount | Ints) -> Floats:
    """t(start, end) for days or arrays of them, under one convention or an array of their numbers."""
    numbers = np.asarray(convention.number if isinstance(convention, DayCount) else convention)
    return Marks.of(as_days(start), numbers).years_to(Marks.of(as_days(end), numbers), numbers)


def exact_year_fraction(start: date, end: date, convention: DayCount) -> Fraction:
    """t(start, end) with no rounding, for amounts of money."""
    number = np.asarray(convention.number)
    ticks = Marks.of(as_days(start), number).ticks_to(Marks.of(as_days(end), number), number)
    return Fraction(int(ticks), int(TICKS_A_YEAR[number]))


def term(start: Any, end: Any) -> Floats:
    """Years on ACT/365, which curves and discounting use whatever the bond's convention."""
    return (as_days(end) - as_days(start)) / np.timedelta64(365, "D")
