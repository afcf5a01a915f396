"""When a quote is near a bound, and when that makes a signal. RM 12.1, 30.5-6, 51.5-6.

Bounds, quotes and bands are decimals in the corridor's published unit, so a quote at the very edge of a band
falls on the side that the methodology says.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from core.numbers import percent, to_decimal
from riskparams.formulas.futures_day import Contract
from riskparams.formulas.shifts.futures import width_of
from riskparams.formulas.shifts.moves import Side


@dataclass(frozen=True)
class Band:
    """The strip inside a bound in which a quote is near it, and how long it must stay there."""

    side: Side
    bound: Decimal
    width: Decimal
    wait: timedelta
    with_edge: bool = False
    """RM 12.1 says "no more than", where RM 30 and 51 say "less than"."""

    def holds(self, quote: Decimal | None) -> bool:
        """A quote beyond the bound is near it too. An empty side of the book is not."""
        if quote is None:
            return False
        distance = self.side.sign * (self.bound - quote)
        return distance <= self.width if self.with_edge else distance < self.width

    def follow(self, since: datetime | None, quote: Decimal | None, time: datetime) -> datetime | None:
        """Since when the quotes have been near without a break, after this one."""
        return (since or time) if self.holds(quote) else None

    def signals(self, since: datetime | None, time: datetime) -> bool:
        return since is not None and time - since >= self.wait


def price_band(share: float, low: Decimal, high: Decimal) -> Decimal:
    """w times the width of the morning's corridor. RM 30.5, 51.5."""
    return to_decimal(share) * (high - low)


def repo_band(share: float, risk: float, ratio: float) -> Decimal:
    """w_IR H / x_IR for the upper bound, and the same with L for the lower. RM 30.6."""
    return percent(share * risk / ratio)


def swap_band(share: float, centre: Decimal, bound: Decimal) -> Decimal:
    """w H / swapx, or the same with L: that share of the way from the bound to its centre. RM 51.6."""
    return to_decimal(share) * abs(bound - centre)


def futures_band(share: float, contract: Contract) -> Decimal:
    """FutMonRange F_R RR / 2, with RR as the shifts so far have left it. RM 12.1."""
    return to_decimal(round(share * contract.corridor_width * width_of(contract) / 2, 10))
