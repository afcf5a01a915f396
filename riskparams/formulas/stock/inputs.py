"""What the stock market's daily run freezes. Rates are fractions, and prices are in their own units."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from core.numbers import Floats, Ints
from marketdata.formulas.calendar import TradingCalendar
from riskparams.formulas.step_rule import Reader
from valuation.formulas.bonds import BondBook
from valuation.formulas.curves import CurveBook
from valuation.formulas.repo import closing_days
from valuation.formulas.swap_day import tenor_subject

SETTLEMENT_TERMS = (0, 1, 2)
"""Trading days from the day of applying to a deal's settlement, or to a repo's opening."""
FUNDAMENTALS = (
    *("confidence", "weight_up", "weight_down", "risk_horizon", "liquidation_horizon", "count_weekends"),
)
MARGIN_LIMITS = ("min_margin_rate", "max_margin_rate", "min_concentration_rate", "max_concentration_rate")
OWN_PARAMETERS = (
    *MARGIN_LIMITS,
    *("margin_step", "no_decrease_days", "liquidity_addon", "monitoring", "use_ewma"),
    *("rate_step", "rate_no_decrease_days", "rate_liquidity_addon"),
    *("corridor_ratio", "rate_corridor_ratio", "max_price_rise", "max_price_fall"),
    *("security_default_cap", "security_default_floor"),
)
TENOR_PARAMETERS = ("min_rate_rise", "min_rate_fall", "repo_rate")


class Rules(StrEnum):
    """Whose rules apply. Receipts, fund units and dirty-price bonds follow those of shares. RM 13.3."""

    SHARE = "share"
    BOND = "bond"
    BASKET = "basket"
    CERTIFICATE = "certificate"


def tenor_subjects(codes: Iterable[str], tenor: int) -> Iterable[str]:
    """How explanations name one key tenor of each instrument."""
    return (tenor_subject(code, tenor) for code in codes)


@dataclass(frozen=True)
class StockInputs:
    """Arrays by tenor are (key tenors, instruments), in the order of `securities`."""

    date: dt.date
    trading_days: Mapping[str, Any]
    securities: pd.DataFrame
    """In order of code: rules, sample, currency, group, t_plus, price, tenge_price, places and since.

    `sample` is that of RepoInd. `since` is the day on which a bond changed between clean and dirty prices,
    which restarts its series.
    """
    parameters: Mapping[str, Any]
    """`FUNDAMENTALS` as numbers, `OWN_PARAMETERS` as arrays and `TENOR_PARAMETERS` as arrays by tenor.

    Also `default_addon`, by currency, and `default_rate`: the Committee's, by currency or security.
    """
    histories: list[dict[str, Any]]
    """Groups of instruments, each with `codes` and the `days` and `prices` that its state has not seen.

    Each starts with two days that serve only as lags, and ends on `date`. A group either `resumes` from
    the state, or brings its whole history.
    """
    state: Mapping[str, Any] = field(default_factory=dict)
    """The `state` of the previous run's results."""
    bonds: Mapping[str, Any] = field(default_factory=dict)
    """A `BondBook` of the clean-price bonds, their `CurveBook`, and the curve's key `tenors` in years."""
    indicative: Mapping[str, Floats] = field(default_factory=dict)
    """RepoInd at the key tenors, by sample."""
    repos: pd.DataFrame | None = None
    """The auction repos opening on `date`, in order of time: instrument, currency, term, rate, amount."""
    currencies: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """By foreign currency: `central`, the swap curve's `days` and `rates`, and whether it is `common`."""
    members: Mapping[str, list[str]] = field(default_factory=dict)
    """Each basket's securities."""
    dividends: pd.DataFrame | None = None
    """instrument, record_date, amount, currency."""
    official_rates: Mapping[str, float] = field(default_factory=dict)
    """The National Bank's, for a dividend in a currency that has no central rate."""
    base_rate: float = np.nan
    sofr: float = np.nan
    reviewed: bool = False
    """Set on a part of the market, when any security of the whole has approved minimums."""

    def to_bundle(self) -> dict[str, Any]:
        """A run's inputs; `StockInputs(**bundle)` reads them back."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    @cached_property
    def calendar(self) -> TradingCalendar:
        return TradingCalendar.from_json(self.trading_days)

    @cached_property
    def applies_on(self) -> dt.date:
        return self.calendar.next(self.date)

    @cached_property
    def codes(self) -> list[str]:
        return self.securities.index.tolist()

    @cached_property
    def book(self) -> BondBook:
        return BondBook.from_bundle(self.bonds)

    @cached_property
    def curves(self) -> CurveBook:
        return CurveBook.from_bundle(self.bonds)

    @cached_property
    def key_days(self) -> Ints:
        """Days from the day of applying to the closing of each key tenor."""
        return closing_days(self.applies_on, self.calendar)

    @cached_property
    def settlement_days(self) -> Ints:
        """Days from the day of applying to each of `SETTLEMENT_TERMS`."""
        start = np.datetime64(self.applies_on)
        return (self.calendar.shifted(start, SETTLEMENT_TERMS) - start).astype(np.int64)

    def following(self, rules: Rules) -> np.ndarray:
        """Which instruments follow these rules."""
        return np.asarray(self.securities["rules"] == rules.value)

    def reader(self, which: Any = slice(None), **replaced: Any) -> Reader:
        """The parameters of the instruments at `which`, as the margin engine reads them."""

        def read(name: str) -> Any:
            value = replaced[name] if name in replaced else self.parameters[name]
            return value[which] if np.ndim(value) else value

        return read
