"""When the limit rates must be reviewed: by the 15th of each quarter's last month. RM 2.4."""

from datetime import date


def deadlines_between(first: date, last: date) -> list[date]:
    """The deadlines from `first` to `last`, both included."""
    days = (date(year, month, 15) for year in range(first.year, last.year + 1) for month in (3, 6, 9, 12))
    return [day for day in days if first <= day <= last]


def next_deadline(day: date) -> date:
    """The first deadline on or after `day`."""
    return deadlines_between(day, date(day.year + 1, 12, 31))[0]
