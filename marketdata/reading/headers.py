"""Finding a layout's header among a sheet's first rows, and which of its cells is which column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any

from core.i18n import msg
from marketdata.reading import dates
from marketdata.reading.cells import Sheet
from marketdata.reading.layout import Column, Layout, Type, Wide
from marketdata.reading.options import ReadOptions
from marketdata.reading.problems import Problem, UnreadableFile, listed, shown, unreadable
from marketdata.reading.tickers import ticker_titles
from marketdata.reading.vocabulary import MONEY, PIECES, PLAIN_UNITS, SCALES, TENGE, fold, synonyms
from marketdata.reading.zones import named_zone

_WORDS = re.compile(r"[^\W_]+|[%$€₸₽£]")
_UNITS = MONEY | PIECES | PLAIN_UNITS | {word for word in SCALES if len(word) > 1}
_VOLUME = frozenset(map(fold, ("volume", "vol", "объем", "объем торгов", "объем сделок", "көлем", "көлемі")))
_MOMENTS = frozenset({*synonyms("time"), *synonyms("date")})
_WITH_UNITS, _FOREIGN = 1000, 2000  # added to a synonym's rank, so that a bare header, then tenge, wins
_LOOK_AHEAD = 10  # a title such as "Date: 2024-03-01, KASE" can pass for a header, so look for a better one
DAY = Column("date", Type.DATE)
"""Joins a column of times when a file gives the date apart."""


@dataclass(frozen=True)
class Name:
    """A header cell, whole and without its units: "Объем, млн KZT" is a turnover in millions."""

    whole: str
    bare: str
    scale: int
    penalty: int


@lru_cache(maxsize=4096)
def name_of(header: str) -> Name:
    """What a header cell says."""
    if (named := named_zone(header)) and fold(named.rest) in _MOMENTS:
        return Name(fold(header), fold(named.rest), 0, _WITH_UNITS)
    words = _WORDS.findall(header.casefold())
    units: set[str] = set()
    while len(words) > 1 and words[-1] in _UNITS:
        units.add(words.pop())
    bare = fold("".join(words)) if units else fold(header)
    if bare in _VOLUME and units & (MONEY | PIECES):
        # A volume in dollars may be a turnover or, for the dollar itself, a quantity: the user must say.
        bare = fold("turnover") if units & TENGE else fold("quantity") if units & PIECES else ""
    scale = max((SCALES.get(unit, 0) for unit in units), default=0)
    return Name(fold(header), bare, scale, _FOREIGN if units & (MONEY - TENGE) else _WITH_UNITS)


@lru_cache(maxsize=1024)
def _ranks(column: Column) -> dict[str, int]:
    own = [fold(word) for word in (column.name, *column.synonyms)]
    shared = [word for name in (column.name, *column.synonyms) for word in synonyms(name)]
    return {word: rank for rank, word in enumerate(dict.fromkeys([*own, *shared]))}


@dataclass
class Header:
    """One row of a sheet, taken as the header."""

    sheet: Sheet
    row: int
    titles: list[str]
    positions: dict[str, int] = field(default_factory=dict)
    scales: dict[str, int] = field(default_factory=dict)
    labels: dict[int, Any] = field(default_factory=dict)
    """In the wide form: a column's position → its tenor or series."""
    divisors: dict[int, int] = field(default_factory=dict)
    """A column's position → that of its `_quant` column."""
    tickers: dict[str, dict[str, int]] = field(default_factory=dict)
    """Under a header with a row of tickers: each ticker's own `positions`."""
    constants: dict[str, str] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    @property
    def used(self) -> set[int]:
        """The positions of the columns that are read."""
        return {*self.columns, *self.labels, *self.divisors.values()}

    @property
    def columns(self) -> dict[int, str]:
        """The position of each column that is matched by name → that name."""
        return {at: name for each in (self.positions, *self.tickers.values()) for name, at in each.items()}

    @property
    def named(self) -> list[str]:
        """The header's cells that are not empty."""
        return [title for title in self.titles if title]

    @property
    def merit(self) -> tuple[bool, int, int]:
        """How well the row serves as the header: first, whether it is complete."""
        complete = not self.missing and bool(self.used)
        return complete, len(self.positions), len(self.used if complete else self.named)


def find_header(sheet: Sheet, layout: Layout, options: ReadOptions) -> Header:
    """The first row that names every required column or, failing that, the nearest to it."""
    if layout.subject in layout.names and (found := ticker_titles(sheet.head)):
        return _match_tickers(sheet, *found, layout, options)
    best = Header(sheet, 0, [], missing=[column.name for column in layout.columns if column.required])
    for row, cells in enumerate(sheet.head):
        header = _match(Header(sheet, row, [shown(cell) for cell in cells]), layout, options)
        if header.merit > best.merit:
            best = header
        if best.merit[0] and row >= best.row + _LOOK_AHEAD:
            break
    return best


def require_columns(header: Header) -> None:
    """Raise unless `header` is complete and unambiguous."""
    problems = list(header.problems)
    taken = [header.titles[at] for at in header.positions.values()] or header.named
    if len(header.named) > 1 and any(dates.split(title)[0] for title in taken):
        raise unreadable(msg("The file has no header. Add a first row that names the columns."))
    for name in header.missing:
        message = msg(
            "The file has no column “%(name)s”. Its headers are: %(headers)s. "
            "Say which one it is (--column %(name)s=HEADER) or give one value for all rows (%(flag)s).",
            name=name,
            headers=listed(header.named, 20),
            flag="--instrument CODE" if name == "instrument" else f"--default {name}=VALUE",
        )
        problems.append(Problem(None, "", "", message, "mapping"))
    if not problems and not header.used:
        problems.append(Problem(None, "", "", msg("None of the file's columns is recognised."), "mapping"))
    if problems:
        raise UnreadableFile(problems, headers=header.named, missing=header.missing)


def _match(header: Header, layout: Layout, options: ReadOptions) -> Header:
    columns = list(layout.columns)
    if "date" not in layout.names and any(column.type is Type.DATETIME for column in columns):
        columns.append(DAY)
    _apply_mapping(header, options)
    _match_names(header, [column for column in columns if column.name not in options.mapping])
    if (
        DAY in columns
        and "time" in layout.names
        and "time" not in header.positions
        and "date" in header.positions
    ):
        header.positions["time"] = header.positions.pop("date")
    supplied = set(header.positions)
    if layout.wide and not {layout.wide.label, layout.wide.value} & supplied:
        _match_wide(header, layout.wide)
        supplied |= {layout.wide.label, layout.wide.value} if header.labels else set()
    elif layout.wide and (at := header.positions.get(layout.wide.value)) is not None:
        _match_divisor(header, at, "quant")
    for column in columns:
        if column.name in supplied:
            continue
        if constant := _constant(header, column, layout, options):
            header.constants[column.name] = constant
        elif column.required and column.default is None and column is not DAY:
            header.missing.append(column.name)
    return header


def _match_tickers(
    sheet: Sheet, row: int, titles: list[str], owners: list[str], layout: Layout, options: ReadOptions
) -> Header:
    """Match each ticker's columns, with those that belong to none, as a table of its own."""
    parts = {}
    for ticker in filter(None, dict.fromkeys(owners)):
        own = [title if owner in ("", ticker) else "" for title, owner in zip(titles, owners, strict=True)]
        parts[ticker] = _match(Header(sheet, row, own), layout, replace(options, instrument=ticker))
    worst = min(parts.values(), key=lambda part: (not part.problems, part.merit))
    worst.constants.pop(layout.subject, None)
    return replace(worst, titles=titles, tickers={ticker: part.positions for ticker, part in parts.items()})


def _apply_mapping(header: Header, options: ReadOptions) -> None:
    for name, wanted in options.mapping.items():
        if not wanted:
            continue
        numbered = [at for at, title in enumerate(header.titles) if title and wanted == f"#{at + 1}"]
        exact = [at for at, title in enumerate(header.titles) if title == wanted]
        alike = [at for at, title in enumerate(header.titles) if title and fold(title) == fold(wanted)]
        if found := numbered or exact or alike:
            _assign(header, name, found, name_of(header.titles[found[0]]).scale)
        else:
            message = msg("The file has no header “%(header)s”.", header=wanted)
            header.problems.append(Problem(None, "", "", message, "mapping"))


def _match_names(header: Header, columns: Sequence[Column]) -> None:
    """Give each column its best header, and each header to one column."""
    claims: dict[tuple[int, int], list[int]] = {}
    for at, title in enumerate(header.titles):
        name = name_of(title)
        for order, column in enumerate(columns if title else ()):
            ranks = _ranks(column)
            if name.whole in ranks and (name.bare not in ranks or not name.scale):
                claims.setdefault((ranks[name.whole], order), []).append(at)
            elif name.bare in ranks:
                claims.setdefault((ranks[name.bare] + name.penalty, order), []).append(at)
    for (_, order), claimants in sorted(claims.items()):
        free = [at for at in claimants if at not in header.positions.values()]
        if free and columns[order].name not in header.positions:
            _assign(header, columns[order].name, free, name_of(header.titles[free[0]]).scale)


def _assign(header: Header, name: str, found: Sequence[int], scale: int) -> None:
    header.positions[name], header.scales[name] = found[0], scale
    if len(found) > 1:
        message = msg(
            "Columns %(first)s and %(second)s could both be “%(name)s”. "
            "Say which one it is: --column %(name)s=#%(first)s.",
            name=name,
            first=found[0] + 1,
            second=found[1] + 1,
        )
        header.problems.append(Problem(header.row + 1, header.titles[found[1]], "", message, "mapping"))


def _match_wide(header: Header, wide: Wide) -> None:
    quants = {title.casefold() for title in header.titles if title.casefold().endswith("_quant")}
    for at, title in enumerate(header.titles):
        if not title or at in header.positions.values() or title.casefold() in quants:
            continue
        has_quant = f"{title.casefold()}_quant" in quants
        if (label := wide.heading(title.upper() if has_quant else title)) is not None:
            header.labels[at] = label
            if has_quant:
                _match_divisor(header, at)


def _match_divisor(header: Header, at: int, *others: str) -> None:
    """The column that says per how many units the rates in column `at` are quoted."""
    wanted = (f"{header.titles[at].casefold()}_quant", *others)
    for place, title in enumerate(header.titles):
        if title.casefold() in wanted and place not in header.positions.values():
            header.divisors.setdefault(at, place)


def _constant(header: Header, column: Column, layout: Layout, options: ReadOptions) -> str:
    """The one value of a column that the file lacks: from the user, or from the title rows."""
    if column.name == layout.subject and options.instrument:
        return options.instrument
    if column.in_title:
        above = " ".join(str(cell) for cells in header.sheet.head[: header.row] for cell in cells)
        named = [
            word for word in column.in_title if re.search(rf"\b{re.escape(word)}\b", above, re.IGNORECASE)
        ]
        if len(named) == 1 and column.name not in options.defaults:
            return named[0]
    if column.under_title and column.name not in options.defaults:
        titles = set(map(fold, column.under_title))
        for cells, below in pairwise(header.sheet.head[: header.row]):
            for title, value in zip(cells, below, strict=False):
                if value != "" and fold(str(title)) in titles:
                    return shown(value)
    return options.defaults.get(column.name, column.if_absent)
