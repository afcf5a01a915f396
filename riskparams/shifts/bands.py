"""Which bounds are watched, and how near a quote must come to each."""

from datetime import timedelta
from decimal import Decimal

from core.numbers import to_decimal
from riskparams.formulas.shifts import signals
from riskparams.formulas.shifts.family import Family
from riskparams.formulas.shifts.futures import moved
from riskparams.formulas.shifts.moves import PRICE, SWAP, Side
from riskparams.formulas.shifts.signals import Band
from riskparams.shifts.quotes import Ends, Placed


def spot_bands(placed: Placed, now: Ends) -> list[Band]:
    """A security's or a currency's bands, sized from the morning. None with monitoring off. RM 30, 51.3."""
    figures, code = placed.figures, placed.corridor.instrument
    if not figures.number("monitoring", code):
        return []
    share, wait = figures.number("signal_width", code), figures.number("signal_seconds", code)
    return [
        Band(side, getattr(now, side), _width(placed, side, share), timedelta(seconds=wait)) for side in Side
    ]


def futures_bands(placed: Placed, now: Ends, family: Family, shifts: int) -> list[Band]:
    """A contract's bands, after its underlying's `shifts` so far. RM 12.1, 12.9."""
    figures, contract = placed.figures, placed.figures.morning[placed.corridor.instrument]

    def number(name: str) -> float:
        return figures.number(f"futures_{name}", contract.instrument)

    if not (
        number("auto_widening")
        and contract.number <= number("monitored_contracts")
        and shifts < number("shifts_per_day")
    ):
        return []
    contract = moved(contract, family.sizes[contract.underlying], family.moves)
    width, wait = signals.futures_band(number("signal_width"), contract), number("signal_seconds")
    at_a_tick = not contract.negative_prices and now.low <= to_decimal(contract.tick)
    return [
        Band(side, getattr(now, side), width, timedelta(seconds=wait), with_edge=True)
        for side in ([Side.HIGH] if at_a_tick else Side)
    ]


def _width(placed: Placed, side: Side, share: float) -> Decimal:
    corridor, ends = placed.corridor, placed.morning
    if corridor.kind == PRICE:
        return signals.price_band(share, ends.low, ends.high)
    if corridor.kind == SWAP:
        return signals.swap_band(share, ends.centre, getattr(ends, side))
    morning = placed.figures.morning
    at = morning.key_days.searchsorted(corridor.days), morning.securities.index.get_loc(corridor.instrument)
    risk = (morning.rise if side is Side.HIGH else morning.fall)[at]
    return signals.repo_band(share, risk, morning.column("rate_corridor_ratio")[at[1]])
