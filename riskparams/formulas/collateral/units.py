"""What one unit of each instrument puts at risk, read from a day's figures as they are published."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import cast

import numpy as np
import pandas as pd

from core.numbers import Floats, Ints
from valuation.formulas.repo import TENGE
from valuation.formulas.tenors import interpolate

LEVELS = {"range_1": 1, "range_2": 2}
_NUMBERS = (
    *("applies_on", "price", "scale", "exposure", "margin_rate", "low_1", "high_1", "low_2", "high_2"),
    *("lot", "term", "rate_risk"),
)


@dataclass(frozen=True)
class Sheets:
    """A market's published rows, as floats. Rates are in percent."""

    figures: pd.DataFrame
    """By instrument: price, risk_price, margin_rate, currency and unit."""
    ranges: pd.DataFrame
    """By instrument, for settlement on the day of applying: low_1, high_1, low_2 and high_2."""
    terms: pd.DataFrame
    """By instrument and days: rise and fall."""

    @classmethod
    def of(cls, figures: pd.DataFrame, bounds: pd.DataFrame, terms: pd.DataFrame) -> Sheets:
        """From rows of the three daily tables. Of two rows with one key, the later counts."""
        spot = bounds[bounds["days"] == 0]
        levels = [
            _keyed(spot[spot["kind"] == kind], "instrument")[["low", "high"]].add_suffix(f"_{level}")
            for kind, level in LEVELS.items()
        ]
        # Of tenors that close together, the shortest counts. RM 24.8.
        shortest_last = terms.sort_values("tenor", ascending=False, kind="stable")
        return cls(
            _keyed(figures, "instrument").astype(
                dict.fromkeys(("price", "risk_price", "margin_rate"), float)
            ),
            pd.concat(levels, axis=1).astype(float),
            _keyed(shortest_last, "instrument", "days")[["rise", "fall"]].astype(float),
        )

    def shifted_as(self, morning: Sheets, in_force: Sheets) -> Sheets:
        """These rows, each moved as far as the day's shifts have moved everyone's."""

        def moved(own: pd.DataFrame, before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
            return own + (after - before).reindex(own.index).fillna(0)

        return replace(
            self,
            ranges=moved(self.ranges, morning.ranges, in_force.ranges),
            terms=moved(self.terms, morning.terms, in_force.terms),
        )


@dataclass(frozen=True)
class MarketSheets:
    market: str
    applies_on: date
    sheets: Sheets
    contracts: pd.DataFrame | None = None
    """Of futures, by instrument: underlying, tick, tick_value and lot."""


@dataclass(frozen=True)
class UnitRisks:
    """A row of `table`, and a column of `rise` and `fall`, for each instrument. NaN is a missing figure.

    `price` is the price used for risk, the bounds are in its units, and `scale` turns those into tenge.
    `exposure` is the tenge that a unit gains when the price of its `driver` doubles. A clean-price bond in a
    foreign currency also follows that `currency`. `lot` units count against the `limit` of the `driver`,
    which is a future's underlying, and otherwise the instrument itself. Only a future has a `term` in days,
    with its `rate_risk`. `applies_on` counts days from 1970.
    """

    table: pd.DataFrame
    key_days: Ints
    rise: Floats
    fall: Floats
    """`H` and `L`, as fractions, by key day."""

    def column(self, name: str) -> Floats:
        return self.table[name].to_numpy(float)

    def with_columns(self, **columns: Floats) -> UnitRisks:
        return replace(self, table=self.table.assign(**columns))

    def rate_risks(self, days: Ints, instrument: Ints, is_long: np.ndarray) -> Floats:
        """`L` of each long position and `H` of each short one, at its days to settlement. RM 15.7-8."""
        wanted, line = np.unique(np.minimum(days, self.key_days.max(initial=0)), return_inverse=True)
        fall, rise = (interpolate(self.key_days, each, wanted) for each in (self.fall, self.rise))
        return np.where(is_long, fall[line, instrument], rise[line, instrument])


def unit_risks(markets: Iterable[MarketSheets], codes: Sequence[str]) -> UnitRisks:
    """The unit risks of `codes`, as yet with no concentration limits."""
    markets, index = list(markets), pd.Index(np.array(codes, object), dtype=object)
    parts = [_instruments(each) for each in markets if len(each.sheets.figures)]
    found = pd.concat(parts) if parts else pd.DataFrame(columns=[*_NUMBERS, "market", "driver", "currency"])
    table = found[~found.index.duplicated()].reindex(index).astype(dict.fromkeys(_NUMBERS, float))
    table = table.fillna({"market": "", "currency": "", "driver": index.to_series()}).assign(limit=np.nan)
    spot = [each.sheets.terms for each in markets if each.contracts is None and len(each.sheets.terms)]
    return UnitRisks(table, *_by_key_day(spot, index))


def at_rates(risks: UnitRisks, first: Floats, second: Floats) -> UnitRisks:
    """The same instruments with other margin and concentration rates, unless they are NaN. RM 11, 21, 46."""
    price, reach = risks.column("price"), risks.column("exposure") / risks.column("scale")
    bounds = {
        name: np.where(np.isnan(first), risks.column(name), price + sign * rate * reach)
        for level, rate in ((1, first), (2, np.fmax(first, second)))
        for name, sign in ((f"low_{level}", -1), (f"high_{level}", 1))
    }
    return risks.with_columns(**bounds)


def _instruments(day: MarketSheets) -> pd.DataFrame:
    figures = day.sheets.figures
    in_percent = figures["unit"] == "percent_of_face"
    # Only a cross pair's price for risk is not in tenge. Its second currency is of the same market.
    foreign = (figures["currency"] != TENGE) & ~in_percent
    rate = figures["risk_price"].reindex(figures["currency"]).to_numpy()
    table = day.sheets.ranges.reindex(figures.index).assign(
        market=day.market,
        applies_on=np.datetime64(day.applies_on, "D").astype(int),
        price=figures["risk_price"],
        scale=np.where(foreign, rate, 1.0),
        margin_rate=figures["margin_rate"] / 100,
        driver=figures.index,
        currency=figures["currency"].where(in_percent & (figures["currency"] != TENGE), ""),
        lot=1.0,
        term=np.nan,
        rate_risk=np.nan,
    )
    if day.contracts is not None:
        contracts = day.contracts.reindex(figures.index)
        terms = day.sheets.terms.reset_index("days").reindex(figures.index)
        table = table.assign(
            price=figures["price"],
            scale=contracts["tick_value"] / contracts["tick"],
            driver=contracts["underlying"],
            lot=contracts["lot"],
            term=terms["days"],
            rate_risk=terms["rise"] / 100,
        )
    return table.assign(exposure=figures["risk_price"] * table["scale"])


def _by_key_day(terms: list[pd.DataFrame], codes: pd.Index) -> tuple[Ints, Floats, Floats]:
    if not terms:
        return np.empty(0, np.int64), np.empty((0, len(codes))), np.empty((0, len(codes)))
    rows = pd.concat(terms)
    key = cast(pd.MultiIndex, rows.index)
    column = codes.get_indexer(key.levels[0])[key.codes[0]]
    key_days, line = np.unique(rows.index.get_level_values("days").to_numpy(np.int64), return_inverse=True)
    rise, fall = np.full((2, len(key_days), len(codes)), np.nan)
    held = column >= 0
    for grid, name in ((rise, "rise"), (fall, "fall")):
        grid[line[held], column[held]] = rows[name].to_numpy()[held] / 100
    return key_days, rise, fall


def _keyed(rows: pd.DataFrame, *key: str) -> pd.DataFrame:
    indexed = rows.set_index(list(key))
    return indexed[~indexed.index.duplicated(keep="last")]
