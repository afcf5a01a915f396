"""What the FX market's daily run freezes. Rates are fractions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from core.numbers import Days, Floats

PARAMETERS = (
    *("confidence", "weight_up", "weight_down", "risk_horizon", "liquidation_horizon", "count_weekends"),
    *("min_margin_rate", "max_margin_rate", "min_concentration_rate", "max_concentration_rate"),
    *("margin_step", "no_decrease_days", "liquidity_addon", "monitoring", "use_ewma"),
    *("rate_step", "rate_no_decrease_days", "rate_liquidity_addon", "corridor_ratio", "rate_corridor_ratio"),
)
TENOR_PARAMETERS = ("min_rate_rise", "min_rate_fall")
NATIONAL_BANK, PROVIDER = "national_bank", "provider"


@dataclass(frozen=True)
class Rates:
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
    parameters: Mapping[str, Any]
    """`PARAMETERS` as numbers and `TENOR_PARAMETERS` by key tenor; NaN where nothing is approved."""


@dataclass(frozen=True)
class FxInputs:
    day: date
    trading_days: Mapping[str, Any]
    days: Days
    """Up to `day`: those that the state has not seen, after two that serve only as lags."""
    instruments: Mapping[str, Mapping[str, Any]]
    """The fields of `Rates`, by code."""
    central: Mapping[str, float]
    """The day's central rates."""
    base_rate: float
    overnight: Mapping[str, float]
    default_addon: Mapping[str, float]
    default_rate: Mapping[str, float]
    """Those that the Committee has set, by `default_subject`."""
    state: Mapping[str, Any] = field(default_factory=dict)
    """The `state` of the previous run's results."""


def default_subject(currency: str, counterparty: str) -> str:
    """How explanations name a default rate."""
    return f"{currency}:{counterparty}"
