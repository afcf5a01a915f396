"""The values from which a currency's or cross pair's ranges and corridors follow. RM 46, 48-50.

A run stores them, so that a shift can `replace` some and take the `terms` and `bounds` again.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Floats, Ints
from riskparams.formulas.fx.corridors import cross_swap_corridor, spot_corridor, swap_corridor
from riskparams.formulas.fx.rates import at_concentration
from riskparams.formulas.ranges import Ends, interest_range, market_ranges
from valuation.formulas.central import RATE_PLACES
from valuation.formulas.repo import TENGE
from valuation.formulas.swap_day import tenor_subject
from valuation.formulas.swaps import SWAP_TENORS, settlement_rate, swap_price

TENGE_PLACES = 4


@dataclass(frozen=True)
class Morning:
    """`Morning(**results["mornings"][code])` reads a run's. Arrays run over the key tenors."""

    code: str
    currency: str
    """The tenge, or a cross pair's second currency."""
    central: float
    margin_rate: float
    concentration_rate: float
    corridor_ratio: float
    rate_corridor_ratio: float
    days: Ints
    """From the day of applying to each key date."""
    swap: Floats
    """NaN at a key tenor without a rate, which then has no bounds. A cross pair's is its forward rate."""
    tomorrow_next: float
    """The swap rate between the first two key dates."""
    rise: Floats
    fall: Floats
    rate_step: float
    risk_horizon: float
    liquidation_horizon: float
    own_swap_days: Literal[True] | None = None
    """Whether a cross pair's tomorrow-next corridor runs over the swap's own days, and not from T0.

    A stored morning of the first edition lacks it, and its shifts must widen the corridor that it published.
    """

    @property
    def is_cross(self) -> bool:
        return self.currency != TENGE

    @property
    def places(self) -> int:
        return RATE_PLACES if self.is_cross else TENGE_PLACES

    def concentrated(self, rate: Floats) -> Floats:
        """`H` or `L` at level 2."""
        return at_concentration(rate, self.rate_step, self.risk_horizon, self.liquidation_horizon)


def terms(morning: Morning) -> pd.DataFrame:
    """Rows of the daily `terms` table: the swap rate, `H` and `L` at each key tenor."""
    rows = pd.DataFrame(
        {
            "instrument": morning.code,
            "tenor": SWAP_TENORS,
            "days": morning.days,
            "rate": morning.swap,
            "rise": morning.rise,
            "fall": morning.fall,
            "concentrated_rise": np.nan if morning.is_cross else morning.concentrated(morning.rise),
            "concentrated_fall": np.nan if morning.is_cross else morning.concentrated(morning.fall),
        }
    )
    return rows.dropna(subset="rate")


def bounds(morning: Morning, trace: Trace = SILENT) -> pd.DataFrame:
    """Rows of the daily `bounds` table, for the day of applying and each key date.

    The instrument's code explains the first, and `USD:7` a key date's.
    """
    key_dates = [tenor_subject(morning.code, tenor) for tenor in SWAP_TENORS]
    dated = trace.among([morning.code, *key_dates])
    days = np.insert(morning.days, 0, 0)

    dated.heading(msg("Market-risk range"))
    rate = settlement_rate(morning.central, np.insert(morning.swap, 0, 0), days, dated)
    dated.step(msg("Margin rate"), morning.margin_rate, symbol="MR", shown=Shown.PERCENT)
    dated.step(msg("Concentration rate"), morning.concentration_rate, symbol="ConcR", shown=Shown.PERCENT)
    first, second = market_ranges(rate, morning.margin_rate, morning.concentration_rate, dated)
    parts = [_rows(morning, "range_1", days, first, rate), _rows(morning, "range_2", days, second, rate)]
    of_rates, (low, high) = rate_bounds(morning, trace)
    parts += of_rates

    dated.heading(msg("Price corridor"))
    grown_at = (np.insert(low, 0, 0), np.insert(high, 0, 0))
    spot = spot_corridor(morning.central, morning.margin_rate, morning.corridor_ratio, grown_at, days, dated)
    parts.append(_rows(morning, "price", days, spot, rate))
    rows = pd.concat(parts, ignore_index=True).dropna(subset=["low", "high"])
    return rows.drop_duplicates(
        ["kind", "days", "opens_in"], ignore_index=True
    )  # holidays can join key dates


def rate_bounds(morning: Morning, trace: Trace = SILENT) -> tuple[list[pd.DataFrame], Ends]:
    """The rows of the interest-risk ranges and swap corridors, and the corridors from T0 as rates a year."""
    key_dates = [tenor_subject(morning.code, tenor) for tenor in SWAP_TENORS]
    later = trace.among(key_dates)
    parts = [] if morning.is_cross else _interest_ranges(morning, later)
    later.heading(msg("Swap corridor"))
    ends = swap_corridor(morning.swap, morning.rise, morning.fall, morning.rate_corridor_ratio, later)
    parts.append(_swap_rows(morning, morning.days, ends, morning.swap, later))
    parts.append(_tomorrow_next(morning, trace.among([key_dates[1]])))
    return parts, ends


def _interest_ranges(morning: Morning, trace: Trace) -> list[pd.DataFrame]:
    central, swap, days = morning.central, morning.swap, morning.days
    trace.heading(msg("Interest-risk range"))
    first = interest_range(central, swap, morning.rise, morning.fall, days, trace)
    trace.heading(msg("Interest-risk range, level 2"))
    trace.parameters("liquidation_horizon", "risk_horizon")
    rise, fall = (
        trace.step(
            label,
            morning.concentrated(rate),
            formula=f"up({symbol} · √(T_Liqv / T_RH), h_IR)",
            article="RM 48",
            shown=Shown.PERCENT,
        )
        for label, symbol, rate in (
            (msg("Interest-rate risk of a rise, at concentration"), "H", morning.rise),
            (msg("Interest-rate risk of a fall, at concentration"), "L", morning.fall),
        )
    )
    second = interest_range(central, swap, rise, fall, days, trace)
    centre = swap_price(central, swap, days)
    return [
        _rows(morning, "interest_1", days, first, centre),
        _rows(morning, "interest_2", days, second, centre),
    ]


def _tomorrow_next(morning: Morning, trace: Trace) -> pd.DataFrame:
    """The swap that opens on the first key date and closes on the second, whose `H` and `L` it takes."""
    trace.heading(msg("Swap corridor from tomorrow to the next day"))
    rate = np.array([morning.tomorrow_next])
    trace.step(msg("Swap rate"), rate, symbol="swap", article="RM 40.4, 50.11", shown=Shown.PERCENT)
    ends = swap_corridor(rate, morning.rise[1], morning.fall[1], morning.rate_corridor_ratio, trace)
    opens = int(morning.days[0])
    rows = _swap_rows(morning, morning.days[1:2], ends, rate, trace, opens if morning.own_swap_days else 0)
    return rows.assign(opens_in=opens)


def _swap_rows(
    morning: Morning, days: Ints, ends: Ends, centre: Floats, trace: Trace, opens: int = 0
) -> pd.DataFrame:
    if not morning.is_cross:
        return _rows(morning, "swap", days, ends, centre).assign(unit="rate")
    if opens:
        trace.step(msg("Days of the swap"), days - opens, symbol="d")
    in_money = cross_swap_corridor(morning.central, ends, days - opens, trace)
    return _rows(morning, "swap", days, in_money, swap_price(morning.central, centre, days - opens))


def _rows(morning: Morning, kind: str, days: Ints, ends: Ends, centre: ArrayLike) -> pd.DataFrame:
    names = {"instrument": morning.code, "kind": kind, "currency": morning.currency}
    form = {"days": days, "opens_in": 0, "unit": "money", "places": morning.places}
    return pd.DataFrame({**names, **form, "low": ends[0], "centre": centre, "high": ends[1]})
