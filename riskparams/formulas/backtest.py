"""Replaying the margin rule day by day, without hindsight, and counting its breaches.

The rate of day T is the one calculated from that day's prices. It is breached when the price `risk_horizon`
trading days later lies further from P_T than the rate: below it for a long position, above it for a short
one. This tests instruments' rates, not members' portfolios.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from core.i18n import Labelled, msg
from core.numbers import Bools, Days, Floats, Ints
from marketdata.formulas.calendar import FIRST_DAY, TradingCalendar
from marketdata.formulas.gaps import after_restarts, restarts, stretches
from marketdata.formulas.series import Panel, Series
from riskparams.formulas.bond_moves import BondMoves
from riskparams.formulas.coverage import assess, cost
from riskparams.formulas.deadlines import deadlines_between
from riskparams.formulas.fx import rates as fx_rates
from riskparams.formulas.margin import (
    Closures,
    MarginRule,
    Margins,
    bond_margin_rates,
    daily_deviations,
    margin_rates,
)
from riskparams.formulas.quarterly import minimum_rates
from riskparams.formulas.step_rule import DAILY_LAGS
from riskparams.formulas.volatility import Fundamentals, lagged

PARAMETERS = (
    *(each.name for each in fields(Fundamentals)),
    *("margin_floor", "margin_step", "no_decrease_days", "liquidity_addon", "max_margin_rate"),
    *("count_weekends", "monitoring", "use_ewma"),
)
"""What a backtest reads from the catalogue."""
_NOISE = 1e-12  # a move of exactly the rate is covered


class Side(Labelled):
    LONG = "long", msg("Long")
    SHORT = "short", msg("Short")


@dataclass(frozen=True)
class Settings:
    """`PARAMETERS` in formula units: the market's values, and instruments' own ones (NaN where none)."""

    market: Mapping[str, Any]
    own: Mapping[str, Floats] = field(default_factory=dict)
    currencies: bool = False
    """Whether the daily deviation is that of RM 38.4, here without its term for the day's deals."""

    def read(self, name: str) -> Any:
        """The value that applies: a number, or one for each instrument."""
        own = self.own.get(name)
        return self.market[name] if own is None else np.where(np.isnan(own), self.market[name], own)

    def changed(self, **values: Any) -> Settings:
        """These settings with other market-wide values. An instrument's own value still wins."""
        return replace(self, market={**self.market, **values})

    @property
    def fundamentals(self) -> Fundamentals:
        return Fundamentals.read(self.read)


@dataclass(frozen=True)
class History:
    """The prices to replay. The Exchange's give the daily rates; every venue counts for the minimum."""

    panel: Panel
    calendar: TradingCalendar
    others: Series | None = None
    bonds: BondMoves | None = None

    def reviewed(self, history_days: int, rows: Iterable[int]) -> Iterator[tuple[Series, Series | None]]:
        """The series that a review on each of the rows reads: up to it, and from their last restarts on."""
        restarted = restarts(self.panel, self.calendar, history_days)
        elsewhere = self.others is not None and restarts(self.others, self.calendar, history_days).any()
        for row in rows:
            others = None if self.others is None else _up_to(self.others, self.panel.days[row])
            if others is not None and elsewhere:
                others = after_restarts(others, restarts(others, self.calendar, history_days))
            yield after_restarts(_rows(self.panel, slice(row + 1)), restarted[: row + 1]), others


@dataclass(frozen=True)
class Replayed:
    """Arrays of (days, instruments). `rate` is NaN until there is a minimum, `move` on the last days."""

    days: Days
    minimum: Floats
    rate: Floats
    move: Floats
    concentration: Floats | None = None
    """The concentration rate, with no minimum."""

    @property
    def tested(self) -> Bools:
        return ~(np.isnan(self.rate) | np.isnan(self.move))

    def breaches(self, side: Side) -> Bools:
        loss = -self.move if side is Side.LONG else self.move
        return loss > self.rate + _NOISE

    def since(self, day: date) -> Replayed:
        """The days from `day` on."""
        return self._rows(slice(np.searchsorted(self.days, np.datetime64(day)), None))

    def last(self, count: int) -> Replayed:
        """The last `count` days."""
        return self._rows(slice(-count, None))

    def _rows(self, rows: slice) -> Replayed:
        return Replayed(*(values[rows] for values in vars(self).values() if values is not None))


def quarterly_minimums(history: History, settings: Settings) -> Floats:
    """The minimum margin rate in force each day: the last review's, from the trading day after it.

    A review falls on each quarterly deadline and sees prices up to that day. One that finds too little data
    leaves the minimum as it was, which before the first estimate is NaN.
    """
    days, fundamentals, floor = history.panel.days, settings.fundamentals, settings.read("margin_floor")
    minimums = np.full(history.panel.price.shape, np.nan)
    reviews = _review_rows(days)
    read = history.reviewed(fundamentals.history_days, reviews)
    for row, following, series in zip(reviews, [*reviews[1:], len(days)], read, strict=False):
        found = minimum_rates(*series, fundamentals, floor).margin.rate
        minimums[row + 1 : following + 1] = np.where(np.isnan(found), minimums[row], found)
    return minimums


def replay(history: History, settings: Settings, minimum: float | Floats | None = None) -> Replayed:
    """Each day's margin rate and the move that followed it.

    The minimum is recalculated each quarter, unless `minimum` gives it: one rate, one for each instrument,
    or one for each day and instrument.
    """
    price, days, horizon = history.panel.price, history.panel.days, int(settings.read("risk_horizon"))
    minimums = np.broadcast_to(
        quarterly_minimums(history, settings) if minimum is None else minimum, price.shape
    )
    limits = {
        "min_margin_rate": np.fmax(minimums, 0),
        "min_concentration_rate": 0,
        "max_concentration_rate": 1,
    }
    rule = MarginRule.read(lambda name: limits[name] if name in limits else settings.read(name))
    closures = Closures.of(history.calendar, days, horizon, settings.read("count_weekends"))
    no_deals = np.full(price.shape[1], np.nan)

    def rates_of(prices: Floats, bonds: BondMoves | None) -> Floats:
        deviations = (
            fx_rates.deviations(prices, no_deals, no_deals)
            if settings.currencies
            else daily_deviations(prices)
        )
        found = (
            _with_bonds(deviations, bonds, rule, closures, settings.fundamentals)
            if bonds
            else _both(margin_rates(deviations, rule, closures))
        )
        return np.where(np.isnan(minimums) | np.isnan(deviations), np.nan, found)

    rates, move = rates_of(price, history.bonds), np.full(price.shape, np.nan)
    move[:-horizon] = price[horizon:] / price[:-horizon] - 1
    for begun in stretches(restarts(history.panel, history.calendar, settings.fundamentals.history_days)):
        prices, bonds = np.where(begun, price, np.nan), history.bonds
        if bonds:
            young = np.isnan(lagged(prices, DAILY_LAGS))
            bonds = replace(bonds, spread_deviations=np.where(young, np.nan, bonds.spread_deviations))
        rates = np.where(begun, rates_of(prices, bonds), rates)
        move[:-horizon][begun[horizon:] & ~begun[:-horizon]] = np.nan
    last_row = len(days) - 1 - np.argmax(history.panel.traded[::-1], axis=0) if len(days) else 0
    move[np.arange(len(days))[:, None] + horizon > last_row] = (
        np.nan
    )  # a price that has stopped proves nothing
    return Replayed(days, minimums, rates[0], move, rates[1])


def score(replayed: Replayed, history: History, settings: Settings) -> pd.DataFrame:
    """Two rows for each instrument, long then short: its coverage, the tests, and the cost of its rate."""
    fundamentals, tested = settings.fundamentals, replayed.tested
    horizon = fundamentals.risk_horizon
    # Windows are counted from a fixed day, so that tomorrow's backtest looks at the same ones as today's.
    start = len(history.calendar.between(FIRST_DAY, replayed.days[0])) if len(replayed.days) else 0
    paid = cost(np.where(tested, replayed.rate, np.nan))
    costs = {
        "average_rate": paid.average,
        "peak_to_trough": paid.peak_to_trough,
        **{f"rise_{days}": rise for days, rise in paid.rises.items()},
    }
    sides = []
    for side in Side:
        coverage = assess(replayed.breaches(side), tested, fundamentals.confidence, horizon, -start % horizon)
        names = {"instrument": list(history.panel.instruments), "side": side.value}
        sides.append(pd.DataFrame({**names, **vars(coverage), **costs}))
    return pd.concat(sides).sort_index(kind="stable", ignore_index=True)


def _with_bonds(
    deviations: Floats, bonds: BondMoves, rule: MarginRule, closures: Closures, fundamentals: Fundamentals
) -> Floats:
    """A clean-price bond follows its own rule, and until it has a spread it stays at its minimum.

    One pass serves both kinds: the others' rule is that one with a duration of 1, no curve, and jumps.
    """
    is_bond = bonds.is_bond
    by_curve = bonds.curve_volatility(fundamentals.weight_up, fundamentals.weight_down)
    found = bond_margin_rates(
        np.where(is_bond, bonds.spread_deviations, deviations),
        np.where(is_bond, by_curve, 0.0),
        np.where(is_bond, bonds.duration, 1.0),
        rule,
        closures,
        may_jump=closures.may_jump & ~is_bond,
    )
    return np.where(np.isnan(found.margin_rate), rule.min_margin_rate, _both(found))


def _both(margins: Margins) -> Floats:
    return np.stack([margins.margin_rate, margins.concentration_rate])


def _review_rows(days: Days) -> Ints:
    if not len(days):
        return np.empty(0, np.int64)
    deadlines: list[date] = deadlines_between(days[0].item(), days[-1].item())
    return np.searchsorted(days, np.array(deadlines, "datetime64[D]"), side="right") - 1


def _rows(series: Series, rows: Any) -> Series:
    arrays = ("dates", "price", "high", "low", "quantity", "traded")
    return Series(series.instruments, series.venues, *(getattr(series, name)[rows] for name in arrays))


def _up_to(others: Series, day: np.datetime64) -> Series:
    """Other venues' series as they stood on `day`, aligned at the bottom again."""
    source = np.arange(len(others.price))[:, None] - (others.dates > day).sum(axis=0)
    moved = _rows(others, (source, np.arange(len(others.instruments))))
    known = source >= 0
    return replace(moved, price=np.where(known, moved.price, np.nan), traded=moved.traded & known)
