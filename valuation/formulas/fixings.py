"""The three USD/KZT fixings: volume-weighted averages of a day's open-market deals. FM 6-14."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import time
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from core.explain import SILENT, Shown, Trace
from core.i18n import Message, msg

FIXING_INSTRUMENT = "USDKZT_TOM"
OPEN_MARKET = "open"


class Window(StrEnum):
    """The part of the day that a fixing covers: from the open to its cut-off, which is included. FM 11."""

    MORNING = "11:00"
    AFTERNOON = "15:30"
    DAY = "day"

    @property
    def cut_off(self) -> time:
        return time(17) if self is Window.DAY else time.fromisoformat(self.value)


@dataclass(frozen=True)
class FixingDeal:
    """A USDKZT_TOM deal, at its wall-clock time in Almaty."""

    number: str
    time: time
    price: Decimal
    quantity: Decimal
    mode: str = OPEN_MARKET


@dataclass(frozen=True)
class Fixing:
    """A window's rate, or None when no deal counts, and what went into it."""

    window: Window
    rate: Decimal | None
    deals: int
    volume: Decimal
    excluded: int


def fixing(
    deals: Iterable[FixingDeal], window: Window, excluded: Collection[str] = (), trace: Trace = SILENT
) -> Fixing:
    """R = sum(V_i * R_i) / sum(V_i), rounded half up to two places. FM 12-13.

    `excluded` holds the numbers of the deals that the Committee left out (FM 14). The arithmetic is in
    fractions, so a rate that ends in exactly half a tiyn rounds up however large the volumes are.
    """
    inside = [deal for deal in deals if deal.time <= window.cut_off]
    open_market = [deal for deal in inside if deal.mode == OPEN_MARKET]
    used = [deal for deal in open_market if deal.number not in excluded]
    left_out = len(open_market) - len(used)

    trace.step(msg("Cut-off"), window.cut_off.isoformat("minutes"), article="FM 11", shown=Shown.TEXT)
    trace.listing(
        msg("Deals up to the cut-off"),
        (
            (msg("Deal"), Shown.TEXT),
            (msg("Time"), Shown.TEXT),
            (msg("Price"), Shown.NUMBER),
            (msg("Quantity"), Shown.NUMBER),
            (msg("Use"), Shown.TEXT),
        ),
        ((d.number, d.time.isoformat(), d.price, d.quantity, use_of(d, excluded)) for d in inside),
    )
    volume = sum((deal.quantity for deal in used), Decimal(0))
    if not volume:
        trace.verdict(msg("No deal counts in this window, so it has no fixing."), article="FM 11")
        return Fixing(window, None, 0, volume, left_out)

    average = sum(Fraction(deal.price) * Fraction(deal.quantity) for deal in used) / Fraction(volume)
    trace.step(msg("Volume in dollars"), volume, formula="sum(V_i)")
    trace.step(msg("Weighted average"), float(average), formula="sum(V_i * R_i) / sum(V_i)", article="FM 12")
    trace.verdict(msg("The Committee excluded deals from this fixing."), when=left_out, article="FM 14")
    rate = Decimal(int(average * 100 + Fraction(1, 2))).scaleb(-2)
    trace.step(msg("Fixing"), rate, symbol="R_d", article="FM 13")
    return Fixing(window, rate, len(used), volume, left_out)


def use_of(deal: FixingDeal, excluded: Collection[str]) -> Message:
    """Whether the deal counts, and if not, why. FM 7, 11, 14."""
    if deal.mode != OPEN_MARKET:
        return msg("Not an open-market deal")
    if deal.time > Window.DAY.cut_off:
        return msg("After the last cut-off")
    return msg("Excluded by the Committee") if deal.number in excluded else msg("Used")
