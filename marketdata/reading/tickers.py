"""Headers with a row of tickers, as yfinance and pandas save them.

Price,Close,High,Close,High
Ticker,ALFA,ALFA,BETA,BETA
Date,,,,
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

from marketdata.reading.problems import shown
from marketdata.reading.vocabulary import COMMON_HEADERS, MONEY, fold, synonyms
from marketdata.reading.wide import series_code

_LOOK_DOWN = 10
_MOMENTS = frozenset({*synonyms("date"), *synonyms("time")})


def ticker_titles(head: Sequence[Sequence[Any]]) -> tuple[int, list[str], list[str]] | None:
    """The header's last row, each column's title, and each column's ticker or "", if it is of this form."""
    texts = enumerate([shown(cell) for cell in cells] for cells in head[:_LOOK_DOWN])
    filled = [(number, cells) for number, cells in texts if any(cells)]
    for (_, upper), (second, lower), (third, below) in zip(filled, filled[1:], filled[2:], strict=False):
        width = max(at for row in (upper, lower) for at, cell in enumerate(row) if cell) + 1
        upper, lower = ([*row, *[""] * width][:width] for row in (upper, lower))
        if not any(upper[1:]) or not all(lower[1:]):
            continue
        if fold(below[0]) in _MOMENTS and not any(below[1:]):
            last, first = third, below[0]
        elif fold(upper[0]) in _MOMENTS and not lower[0]:
            last, first = second, upper[0]
        else:
            continue
        spread = list(accumulate(upper[1:], _merged_across))
        for titles, tickers, label in ((spread, lower[1:], lower[0]), (lower[1:], spread, upper[0])):
            if any(fold(title) in synonyms("price") for title in titles) and _are_tickers(tickers, label):
                return last, [first, *titles], ["", *tickers]
    return None


def _merged_across(left: str, own: str) -> str:
    return own or left


def _are_tickers(cells: Sequence[str], label: str) -> bool:
    """A row of units, such as KZT, is not one of tickers."""
    if fold(label) in {*synonyms("instrument"), "symbols"}:
        return all(cells)
    plain = (cell for cell in cells if fold(cell) not in COMMON_HEADERS and cell.casefold() not in MONEY)
    return sum(bool(series_code(cell)) for cell in plain) == len(cells)
