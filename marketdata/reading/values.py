"""One cell's value for each type of column, and the dtype that holds a column of them."""

import re
from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from core.clock import ALMATY
from core.i18n import Message, msg
from core.numbers import Bools, Floats
from marketdata.reading import dates
from marketdata.reading.cells import BadCell
from marketdata.reading.layout import Column, Type
from marketdata.reading.problems import shown
from marketdata.reading.vocabulary import ERROR_CELL, NO, YES, fold

LARGEST = 1e18
_FORMATTED = re.compile(r"([0-9]+|[1-9][0-9]{0,2}(?:[ ,][0-9]{3})+)(?:[.,]00?)?")
_ROUNDED = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+", re.IGNORECASE)
_DTYPES = {Type.NUMBER: "float64", Type.INTEGER: "Int64", Type.YES_NO: "boolean", Type.DATE: "datetime64[s]"}


def typed_series(values: Any, kind: Type) -> pd.Series:
    """Python values, with None for nothing, in the dtype of their column."""
    if kind is Type.DATETIME:
        moments = pd.to_datetime(pd.Series(values, dtype=object), utc=True)
        return moments.dt.as_unit("us").dt.tz_convert(ALMATY)
    return pd.Series(values, dtype=_DTYPES.get(kind, "object"))


def out_of_bounds(column: Column, values: Floats) -> list[tuple[Bools, Message]]:
    """For each bound that some of `values` break: those values, and what to say."""
    tests = [(np.abs(values) >= LARGEST, msg("This number is too large."))]
    if column.positive:
        tests.append((values <= 0, msg("The value must be above zero.")))
    if (low := column.minimum) is not None:
        tests.append((values < float(low), msg("The value must be at least %(limit)s.", limit=shown(low))))
    if (high := column.maximum) is not None:
        tests.append((values > float(high), msg("The value must be at most %(limit)s.", limit=shown(high))))
    found, reported = [], np.zeros(len(values), dtype=bool)
    for outside, message in tests:
        if (outside := outside & ~reported).any():
            found.append((outside, message))
            reported |= outside
    return found


def as_number(value: Decimal, kind: Type) -> Decimal | float | int:
    """An exact number as the column's type."""
    if not value.is_finite() or abs(value) >= LARGEST:
        raise BadCell(msg("This number is too large."))
    if kind is Type.INTEGER:
        if value != int(value):
            raise BadCell(msg("This is not a whole number."))
        return int(value)
    return value if kind is Type.DECIMAL else float(value)


def as_day(readings: dates.Readings, moment: time | None, orders: set[str]) -> date:
    """The day in a split date or time stamp."""
    return dates.calendar_day(dates.choose(readings, orders), moment)


def as_moment(readings: dates.Readings, moment: time | None, orders: set[str]) -> datetime:
    """The instant in a split time stamp, which is in Almaty's time unless it gives an offset."""
    if moment is not None and not readings:
        message = msg("This time has no date. Add a date column, or give one: --default date=2024-03-01.")
        raise BadCell(message, "defaults")
    if not readings:
        raise BadCell(
            msg("This is not a time. Write it as 2024-03-01 11:30:00, or as 11:30:00 beside a date column.")
        )
    day = dates.choose(readings, orders)
    if moment is None:
        raise BadCell(
            msg(
                "This date has no time of day. Write it as 2024-03-01 11:30:00, or say which column has the "
                "times: --column time=HEADER."
            )
        )
    return datetime.combine(day, moment, moment.tzinfo or ALMATY).astimezone(UTC)


def word_reader(column: Column) -> Callable[[Any], str | bool]:
    """What reads a cell of a column of text, codes, choices or yes and no."""
    if column.type is Type.YES_NO:
        return lambda value: _yes_no(_spelled(value))
    others = column.choices if isinstance(column.choices, Mapping) else {}
    spellings = {_key(word): str(choice) for choice, words in others.items() for word in words}
    spellings |= {_key(choice): str(choice) for choice in column.choices}
    if column.type is Type.CHOICE:
        return lambda value: _choice(_spelled(value), spellings, column)
    if spellings:
        return lambda value: spellings.get(_key(_spelled(value))) or _text(_spelled(value), column)
    return lambda value: _text(_spelled(value), column)


def _spelled(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return value if isinstance(value, str) else shown(value)


def _key(text: str) -> str:
    """As `fold`, but 1.2 is not 12, and A- is not A."""
    number = text.replace(",", ".")
    if number.lstrip("-").replace(".", "", 1).isdecimal():
        return format(Decimal(number).normalize(), "f") if number.count("-") < 2 else number
    return fold(text) + "-" * text.endswith("-")


def _yes_no(text: str) -> bool:
    if (word := _key(text)) not in YES | NO:
        raise BadCell(msg("Write yes or no."))
    return word in YES


def _choice(text: str, spellings: Mapping[str, str], column: Column) -> str:
    if (word := _key(text)) not in spellings:
        raise BadCell(msg("The value must be one of: %(allowed)s.", allowed=", ".join(column.choices)))
    return spellings[word]


def _code(text: str) -> str:
    """A deal's number stays the same when a spreadsheet has shown it as 100 245 or 100245.0."""
    if not text.isprintable():
        raise BadCell(msg("A code must be one line of visible characters."))
    if _ROUNDED.fullmatch(text):
        raise BadCell(msg("A spreadsheet has rounded this code. Format its column as text."))
    found = _FORMATTED.fullmatch(text)
    return found[1].replace(" ", "").replace(",", "") if found else text


def _text(text: str, column: Column) -> str:
    if ERROR_CELL.fullmatch(text):
        raise BadCell(msg("This cell holds a formula that failed or was never calculated."))
    if column.type is Type.CODE:
        text = _code(text)
    if column.max_length is not None and len(text) > column.max_length:
        raise BadCell(msg("The text must be at most %(limit)s characters long.", limit=column.max_length))
    return text
