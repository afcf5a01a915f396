"""Dates and times as people write them. The order of day and month is decided for a whole column."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from core.clock import ALMATY
from core.i18n import msg
from marketdata.reading.cells import BadCell
from marketdata.reading.vocabulary import MONTHS
from marketdata.reading.zones import offset_zone

FIRST_YEAR, LAST_YEAR = 1900, 2199
_CENTURY_PIVOT = 69  # as POSIX has it: 68 is 2068 and 69 is 1969
_SERIALS = (20_000, 80_000)  # a spreadsheet's day numbers, from 1954 to 2119
_EPOCH = date(1899, 12, 30)

_TIME = re.compile(
    r"(?:^|,? +|(?<=\d)T)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? *([ap]m)?"
    r" *(Z|UTC|GMT|(?:UTC|GMT)?[-+]\d\d?(?::?\d\d)?)?$",
    re.IGNORECASE | re.ASCII,
)
_COMPACT_TIME = re.compile(r"(?<=\d{8})(?:[ T]|(?=\d{6}$))(\d\d?)(\d\d)(\d\d)$", re.ASCII)
_BARE_TIME = re.compile(r"(\d\d?)([-. ]?)([0-5]\d)\2([0-5]\d)([.,]\d+)?", re.ASCII)
_PART_OF_DAY = re.compile(r"0(?:[.,]\d+)?", re.ASCII)
_MONTH = re.compile(r"(?:0?[1-9]|1[0-2])[-./ ,]\d{4}|\d{4}(?:[-./ ]|-?m)?(?:0?[1-9]|1[0-2])", re.ASCII)
_SEPARATOR = re.compile(r"\d([-./ ])")
_NUMERIC = re.compile(r"(\d{1,4})([-./ ]) ?(\d\d?)\2 ?(\d{1,4})\.?", re.ASCII)
_YEAR_WORD = re.compile(r"(?<=\d) ?(?:г|года?|ж|жыл|жылғы)\b\.?|(?<=\d)(?:st|nd|rd|th)\b")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_PARTS = re.compile(r"[0-9]+|[^\W\d_]+")
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?", re.ASCII)

Readings = dict[str, date]
"""A date under each order that gives one. The order "" means that the spelling leaves no doubt."""


def split(value: Any) -> tuple[Readings, time | None]:
    """A cell's possible dates and its time of day. Either may be absent."""
    if isinstance(value, datetime):
        return {"": value.date()}, value.timetz()
    if isinstance(value, date):
        return {"": value}, None
    if isinstance(value, time):
        return {}, value
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    if len(text) > 60:
        return {}, None
    if _SERIAL.fullmatch(text):
        return _serial(float(text.replace(",", ".")))
    found = _TIME.search(text) if ":" in text else _COMPACT_TIME.search(text) if len(text) > 8 else None
    if not found:
        return _readings(text), None
    readings = _readings(text[: found.start()])
    try:
        return readings, _time(*found.groups()) if readings or not found.start() else None
    except ValueError:
        return {}, None


def time_of_day(value: Any) -> time | None:
    """A cell that holds only a time: `10:15`, `101500`, `95943` without its zero, or a time cell."""
    text = f"{value:.15g}" if isinstance(value, float) else value
    if isinstance(text, str) and _PART_OF_DAY.fullmatch(text):
        value = timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
    if isinstance(value, timedelta) and timedelta() <= value < timedelta(days=1):
        return (datetime.combine(_EPOCH, time()) + value).time()
    found = _BARE_TIME.fullmatch(text) if isinstance(text, str) else None
    if found and not (len(found[1]) == 1 and (found[5] or "0").strip(".,0") and split(text)[0]):
        value = f"{found[1]}:{found[3]}:{found[4]}{found[5] or ''}"  # but 45352.5 is a day number and a time
    readings, moment = split(value)
    return None if readings else moment


def possible_orders(readings: Iterable[Readings]) -> set[str]:
    """The orders that explain the most dates of a column. Empty when no date depends on an order."""
    votes: dict[str, int] = {}
    for reading in readings:
        for order in reading.keys() - {""}:
            votes[order] = votes.get(order, 0) + 1
    return {order for order, count in votes.items() if count == max(votes.values())}


def choose(readings: Readings, orders: set[str]) -> date:
    """The one date that `readings` give under the column's `orders`."""
    if not readings:
        raise BadCell(msg("This is not a date. Write it as 2024-03-01 or 01.03.2024."))
    days = {day for order, day in readings.items() if not order or order in orders}
    if not days:
        raise BadCell(
            msg(
                "This is not a date in the order %(order)s, in which the column is read. "
                "Correct it, or choose another order with --date-order.",
                order=", ".join(sorted(orders)) or "dmy",
            )
        )
    if len(days) > 1:
        raise BadCell(
            msg(
                "This date may be %(first)s or %(second)s. Choose the order of day and month: %(options)s.",
                first=min(days),
                second=max(days),
                options=", ".join(f"--date-order {order}" for order in sorted(orders)),
            ),
            "date_order",
        )
    day = days.pop()
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise BadCell(msg("The year must be from %(first)s to %(last)s.", first=FIRST_YEAR, last=LAST_YEAR))
    return day


def calendar_day(day: date, moment: time | None) -> date:
    """The day of a time stamp: as written, except that a time of day in UTC is moved to Almaty."""
    if moment is None or moment.utcoffset() != timedelta() or moment.replace(tzinfo=None) == time():
        return day
    return datetime.combine(day, moment).astimezone(ALMATY).date()


def is_serial(value: Any) -> bool:
    """Whether a cell is a spreadsheet's day number, such as 45352, that lost its date format."""
    return bool(_SERIAL.fullmatch(str(value)))


def is_dotted(text: str) -> bool:
    """Whether a date is written as 01.03.2024, which by custom has the day first."""
    return separator(text) == "." and not text[:3].isdigit()


def separator(text: str) -> str:
    """What stands after a date's first number."""
    return found[1] if (found := _SEPARATOR.search(text)) else ""


def is_month(value: Any) -> bool:
    """Whether a cell names a month and no day: `01.2025`, `2025-01` or `январь 2025`."""
    text = _YEAR_WORD.sub("", str(value)[:60].lower()).strip()
    parts = _PARTS.findall(text)
    named = len(parts) == 2 and any(part in MONTHS for part in parts) and any(map(str.isdecimal, parts))
    return named or bool(_MONTH.fullmatch(text))


@lru_cache(maxsize=4096)
def _readings(text: str) -> Readings:
    text = _WEEKDAY.sub("", _YEAR_WORD.sub("", text.lower().replace("–", "-"))).strip()
    if found := _NUMERIC.fullmatch(text):
        first, _, second, third = found.groups()
        if len(first) == 4:
            return _valid({"": (first, second, third)})
        orders = {"dmy": (third, second, first), "mdy": (third, first, second)}
        return _valid(orders | ({"ymd": (first, second, third)} if len(first) == len(third) == 2 else {}))
    if text.isascii() and text.isdigit():
        if len(text) == 8:
            return _valid({"": (text[:4], text[4:6], text[6:])})
        a, b, c = text[:2], text[2:4], text[4:]
        return _valid({"dmy": (c, b, a), "ymd": (a, b, c)}) if len(text) == 6 else {}
    parts = _PARTS.findall(text)
    months, numbers = [part for part in parts if part in MONTHS], [part for part in parts if part.isdecimal()]
    if (len(parts), len(months), len(numbers)) != (3, 1, 2):
        return {}
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _valid({"": (year, str(MONTHS[months[0]]), day)})


def _valid(candidates: dict[str, tuple[str, str, str]]) -> Readings:
    readings = {}
    for order, (year, month, day) in candidates.items():
        century = 0 if len(year) == 4 else 2000 if int(year) < _CENTURY_PIVOT else 1900
        try:
            if len(year) in (2, 4):
                readings[order] = date(century + int(year), int(month), int(day))
        except (ValueError, OverflowError):
            continue
    return readings


def _time(hour: str, minute: str, second: str, fraction: str = "", half: str = "", zone: str = "") -> time:
    hours = int(hour)
    if half:
        if not 1 <= hours <= 12:
            raise ValueError(hour)
        hours = hours % 12 + (12 if half.lower() == "pm" else 0)
    micro = int(fraction[:6].ljust(6, "0")) if fraction else 0
    return time(hours, int(minute), int(second or 0), micro, offset_zone(zone) if zone else None)


def _serial(number: float) -> tuple[Readings, time | None]:
    if not _SERIALS[0] <= number <= _SERIALS[1]:
        return {}, None
    moment = datetime.combine(_EPOCH, time()) + timedelta(milliseconds=round(number * 86_400_000))
    return {"": moment.date()}, None if number.is_integer() else moment.time()
