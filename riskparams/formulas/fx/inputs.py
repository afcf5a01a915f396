"""What the FX market's daily run freezes, and what it gives. Rates are fractions."""

from collections.abc import Mapping
from datetime import date
from typing import Any, NotRequired, TypedDict

import pandas as pd

from core.editions import RunInputs
from core.i18n import Message
from core.numbers import Days, Floats

NATIONAL_BANK, PROVIDER = "national_bank", "provider"


class Parameters(TypedDict):
    """One instrument's values under their catalogue names; NaN where nothing is approved."""

    confidence: float
    weight_up: float
    weight_down: float
    risk_horizon: float
    liquidation_horizon: float
    count_weekends: float
    min_margin_rate: float
    max_margin_rate: float
    min_concentration_rate: float
    max_concentration_rate: float
    margin_step: float
    no_decrease_days: float
    liquidity_addon: float
    monitoring: float
    use_ewma: float
    rate_step: float
    rate_no_decrease_days: float
    rate_liquidity_addon: float
    corridor_ratio: float
    rate_corridor_ratio: float
    min_rate_rise: Floats
    min_rate_fall: Floats


PARAMETERS = tuple(name for name, kind in Parameters.__annotations__.items() if kind is float)
TENOR_PARAMETERS = tuple(name for name in Parameters.__annotations__ if name not in PARAMETERS)
"""Those with a value for each key tenor."""


class Rates(TypedDict):
    """A currency against the tenge, or a cross pair, over the run's `days`."""

    first: str
    second: str
    central: Floats
    """The central rate, else the imported price, else the day before's."""
    highest: Floats
    lowest: Floats
    """Each day's `deal_extremes`."""
    swaps: Floats
    """(days, key tenors), NaN where there is none. A cross pair has none of its own."""
    parameters: Parameters


class FxState(TypedDict, total=False):
    """What a run hands to the next. It is empty before the first."""

    day: date
    series: pd.DataFrame | None
    """The margin engine's `State`, by subject."""
    starts: Mapping[str, str] | None
    """The `starts` that the run had."""


class FxInputs(RunInputs):
    day: date
    trading_days: Mapping[str, Any]
    days: Days
    """Up to `day`: those that the state has not seen, after two that serve only as lags."""
    instruments: Mapping[str, Rates]
    central: Mapping[str, float]
    """The day's central rates."""
    base_rate: float
    overnight: Mapping[str, float]
    default_addon: Mapping[str, float]
    default_rate: Mapping[str, float]
    """Those that the Committee has set, by `default_subject`."""
    state: FxState
    starts: NotRequired[Mapping[str, str]]
    """By code, the first day of a price series that the Committee has restarted."""
    preliminary: NotRequired[Mapping[str, float]]
    """By code, the preliminary rate that the Committee has set in place of the carried one."""


class FxResults(TypedDict):
    figures: pd.DataFrame
    terms: pd.DataFrame
    bounds: pd.DataFrame
    default_rates: pd.DataFrame
    mornings: dict[str, dict[str, Any]]
    """The fields of each `Morning`, by code."""
    state: FxState
    failures: list[tuple[str, Message]]


def default_subject(currency: str, counterparty: str) -> str:
    """How explanations name a default rate."""
    return f"{currency}:{counterparty}"
