"""The headers of wide files, which have a column for each tenor or each series."""

import re

from marketdata.reading.vocabulary import COMMON_HEADERS, fold

_TENOR = re.compile(r"([0-9]+(?:[.,][0-9]+)?)[ _-]*([^\W\d_]*)\.?")
_YEARS_IN = {
    **dict.fromkeys(("d", "day", "days", "д", "дн", "день", "дня", "дней", "күн"), 1 / 365),
    **dict.fromkeys(("w", "wk", "week", "weeks", "н", "нед", "неделя", "недели", "недель", "апта"), 7 / 365),
    **dict.fromkeys(
        ("m", "mo", "mos", "month", "months", "м", "мес", "месяц", "месяца", "месяцев", "ай"), 1 / 12
    ),
    **dict.fromkeys(("", "y", "yr", "yrs", "year", "years", "г", "л", "год", "года", "лет", "ж", "жыл"), 1.0),
}
_OVERNIGHT = frozenset({"on", "o/n", "overnight", "овернайт"})
_LONGEST_YEARS = 100
_WELL_KNOWN = frozenset({"TONIA", "SOFR", "USD", "EUR", "RUB", "CNY", "GBP"})  # codes in any case
_CODE = re.compile(r"[A-Z](?:[A-Z0-9]+(?:[a-z]{1,2}[0-9]+)?|[A-Z0-9]{2,}[a-z]{1,2})(?:[_./-][A-Za-z0-9]+)*")
_AS_LATIN = str.maketrans("АВЕКМНОРСТХаеорсх", "ABEKMHOPCTXaeopcx")


def tenor_years(header: str) -> float | None:
    """The years in `3 Mo`, `10 Yr`, `6 мес` or a bare number. A month is 1/12 and a day 1/365."""
    text = re.sub(r"[ ,(]*%\)?$", "", header.casefold())
    if text in _OVERNIGHT:
        return _YEARS_IN["d"]
    found = _TENOR.fullmatch(text)
    if not found or found[2] not in _YEARS_IN:
        return None
    years = round(float(found[1].replace(",", ".")) * _YEARS_IN[found[2]], 12)
    return years if 0 < years <= _LONGEST_YEARS else None


def tenor_days(header: str) -> int | None:
    """The days in `7`, `1W` or `3 Mo`. Here a bare number is days, and a year has 365."""
    years = tenor_years(f"{header}d" if header.isdecimal() else header)
    return None if years is None else round(years * 365)


def series_code(header: str) -> str | None:
    """A header that is a code in capitals, such as `USD`, `KZTKp` or `HCBNb13`, and not a common word."""
    if any("A" <= letter <= "Z" for letter in header):
        header = header.translate(_AS_LATIN)
    if header.upper() in _WELL_KNOWN:
        return header.upper()
    return header if _CODE.fullmatch(header) and fold(header) not in COMMON_HEADERS else None
