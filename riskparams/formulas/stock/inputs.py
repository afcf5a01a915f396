"""What the stock market's daily run freezes. Rates are fractions, and prices are in their own units."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any, NotRequired, TypedDict

import numpy as np
import pandas as pd

from core.editions import RunInputs
from core.numbers import Bools, Days, Floats, Ints
from marketdata.formulas.calendar import TradingCalendar
from riskparams.formulas.step_rule import Reader
from valuation.formulas.bonds import BondBook
from valuation.formulas.curves import CurveBook
from valuation.formulas.repo import closing_days
from valuation.formulas.swap_day import tenor_subject

SETTLEMENT_TERMS = (0, 1, 2)
"""Trading days from the day of applying to a deal's settlement, or to a repo's opening."""


class MarketParameters(TypedDict):
    """One number for the whole market. In these classes, a key is the parameter's name in the catalogue."""

    confidence: float
    weight_up: float
    weight_down: float
    risk_horizon: float
    liquidation_horizon: float
    count_weekends: float
    basket_counts_accrual: float
    dollar_default_with_sofr: float


class MarginLimits(TypedDict):
    min_margin_rate: Floats
    max_margin_rate: Floats
    min_concentration_rate: Floats
    max_concentration_rate: Floats


class OwnParameters(MarginLimits):
    """A value for each instrument; NaN where nothing is approved."""

    margin_step: Floats
    no_decrease_days: Floats
    liquidity_addon: Floats
    monitoring: Floats
    use_ewma: Floats
    rate_step: Floats
    rate_no_decrease_days: Floats
    rate_liquidity_addon: Floats
    corridor_ratio: Floats
    rate_corridor_ratio: Floats
    max_price_rise: Floats
    max_price_fall: Floats
    security_default_cap: Floats
    security_default_floor: Floats


class TenorParameters(TypedDict):
    """Arrays of (key tenors, instruments)."""

    min_rate_rise: Floats
    min_rate_fall: Floats
    repo_rate: Floats


class StockParameters(MarketParameters, OwnParameters, TenorParameters):
    default_addon: dict[str, float]
    """By currency."""
    default_rate: dict[str, float]
    """The Committee's, by currency or security."""


FUNDAMENTALS, MARGIN_LIMITS, OWN_PARAMETERS, TENOR_PARAMETERS = (
    tuple(each.__annotations__) for each in (MarketParameters, MarginLimits, OwnParameters, TenorParameters)
)


class Rules(StrEnum):
    """Whose rules apply. Receipts, fund units and dirty-price bonds follow those of shares. RM 13.3."""

    SHARE = "share"
    BOND = "bond"
    BASKET = "basket"
    CERTIFICATE = "certificate"


def tenor_subjects(codes: Iterable[str], tenor: int) -> Iterable[str]:
    """How explanations name one key tenor of each instrument."""
    return (tenor_subject(code, tenor) for code in codes)


class History(TypedDict):
    """The prices of some instruments that the margin engine has not seen."""

    codes: list[str]
    days: Days
    """They start with two days that serve only as lags, and end on the run's date."""
    prices: Floats
    """(days, codes)."""
    resumes: bool
    """Whether they go on from the state. If not, they are the instruments' whole history."""


class PastRepos(TypedDict):
    """The days before the run's date from which interest-rate risk warms up."""

    days: Days
    seen: int
    """How many of them the state has seen. A series that has not begun runs through those too."""
    indicative: dict[str, Floats]
    """RepoInd by sample, as (days, key tenors)."""
    traded: pd.DataFrame
    """line (the day's place), instrument, term, and `rate`: the lesser of the average and the last."""


class StockState(TypedDict, total=False):
    """What one day's run leaves for the next. The first run starts from an empty one."""

    series: pd.DataFrame
    """The `rules` and `since` of the securities."""
    margins: pd.DataFrame | None
    """The margin engine's `State`, by code."""
    curves: dict[str, dict[float, float]]
    """The EWMA of each currency's curve, by key tenor in years."""
    rates: dict[int, pd.DataFrame]
    """By key tenor, the `State` of interest-rate risk, with the repo rates `before` and `last`."""


class CleanBonds(TypedDict, total=False):
    """The `BondBook` of the clean-price bonds and their `CurveBook`. Empty if there are no such bonds."""

    bond_terms: pd.DataFrame
    bond_periods: pd.DataFrame
    bond_indices: pd.DataFrame
    curves: pd.DataFrame
    tenors: list[float]
    """The curve's key tenors, in years."""


class Currency(TypedDict):
    """A foreign currency's central rate in tenge, and its swap curve."""

    central: float | Floats
    """A shift gives one rate for each settlement day."""
    days: list[int]
    rates: list[float]
    common: bool
    """Whether every security settles in it, and not only those that are denominated in it."""


class StockInputs(RunInputs):
    """Arrays have the instruments on their last axis, in the order of `securities`."""

    date: dt.date
    trading_days: dict[str, list[str]]
    securities: pd.DataFrame
    """In order of code: rules, sample, currency, group, t_plus, price, tenge_price, places and since.

    `sample` is that of RepoInd. `since` is the day on which a bond changed between clean and dirty prices,
    which restarts its series.
    """
    parameters: StockParameters
    histories: list[History]
    state: StockState
    bonds: CleanBonds
    indicative: dict[str, Floats]
    """RepoInd at the key tenors, by sample."""
    repos: pd.DataFrame | None
    """The auction repos opening on `date`, in order of time: instrument, currency, term, rate, amount."""
    past_repos: NotRequired[PastRepos | None]
    currencies: dict[str, Currency]
    members: dict[str, list[str]]
    """Each basket's securities."""
    dividends: pd.DataFrame | None
    """instrument, record_date, amount, currency."""
    official_rates: dict[str, float]
    """The National Bank's, for a dividend in a currency that has no central rate."""
    base_rate: float
    sofr: float
    reviewed: bool
    """Set on a part of the market, when any security of the whole has approved minimums."""


@dataclass(frozen=True)
class StockMarket:
    """A run's inputs, with what several formulas derive from them."""

    inputs: StockInputs

    @property
    def edition(self) -> int | None:
        """The edition to calculate under, as `Change.applies` takes it."""
        return self.inputs.get("edition")

    @property
    def securities(self) -> pd.DataFrame:
        return self.inputs["securities"]

    @property
    def parameters(self) -> StockParameters:
        return self.inputs["parameters"]

    @cached_property
    def calendar(self) -> TradingCalendar:
        return TradingCalendar.from_json(self.inputs["trading_days"])

    @cached_property
    def applies_on(self) -> dt.date:
        return self.calendar.next(self.inputs["date"])

    @cached_property
    def codes(self) -> list[str]:
        return self.securities.index.tolist()

    @cached_property
    def book(self) -> BondBook:
        return BondBook.from_bundle({**self.inputs["bonds"], "edition": self.edition})

    @cached_property
    def curves(self) -> CurveBook:
        return CurveBook.from_bundle(self.inputs["bonds"])

    @cached_property
    def key_days(self) -> Ints:
        """Days from the day of applying to the closing of each key tenor."""
        return closing_days(self.applies_on, self.calendar)

    @cached_property
    def settlement_days(self) -> Ints:
        """Days from the day of applying to each of `SETTLEMENT_TERMS`."""
        start = np.datetime64(self.applies_on)
        return (self.calendar.shifted(start, SETTLEMENT_TERMS) - start).astype(np.int64)

    def following(self, rules: Rules) -> Bools:
        """Which instruments follow these rules."""
        return np.asarray(self.securities["rules"] == rules.value)

    def reader(self, which: Any = slice(None), **replaced: Any) -> Reader:
        """The parameters of the instruments at `which`, as the margin engine reads them."""
        values: Mapping[str, Any] = {**self.parameters, **replaced}

        def read(name: str) -> Any:
            value = values[name]
            return value[which] if np.ndim(value) else value

        return read
