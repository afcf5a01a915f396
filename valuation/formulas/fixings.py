"""The three USD/KZT fixings: volume-weighted averages of a day's open-market deals. FM 6-14."""

from collections.abc import Collection, Iterable
from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from core.explain import SILENT, Shown, Trace
from core.i18n import Labelled, Message, msg
from valuation.formulas.central import OPEN_MARKET

FIXING_INSTRUMENT = "USDKZT_TOM"


class Window(Labelled):
    """The part of the day that a fixing covers: from the open to its cut-off, which is included. FM 11."""

    MORNING = "11:00", msg("At 11:00")
    AFTERNOON = "15:30", msg("At 15:30")
    DAY = "day", msg("For the day")

    @property
    def cut_off(self) -> time:
        return time(17) if self is Window.DAY else time.fromisoformat(self.value)


class FixingDeal(NamedTuple):
    """A USDKZT_TOM deal, at its wall-clock time in Almaty."""

    number: str
    time: time
    price: Decimal
    quantity: Decimal
    mode: str = OPEN_MARKET

    @property
    def counts(self) -> bool:
        """Whether it enters any fixing, unless the Committee excludes it. FM 7, 11."""
        return self.mode == OPEN_MARKET and self.time <= Window.DAY.cut_off


class WindowResult(NamedTuple):
    """A window's rate, or None when no deal counts, and what went into it."""

    rate: Decimal | None
    deals: int
    volume: Decimal
    excluded: int


def closed_windows(day: date, now: datetime) -> list[Window]:
    """The day's windows whose cut-off has passed at `now`, in Almaty's time."""
    return [window for window in Window if (day, window.cut_off) < (now.date(), now.time())]


def fixing(
    deals: Iterable[FixingDeal], window: Window, excluded: Collection[str] = (), trace: Trace = SILENT
) -> WindowResult:
    """R = sum(V_i * R_i) / sum(V_i), rounded half up to two places. FM 12-13.

    `excluded` holds the numbers of the deals that the Committee left out (FM 14). The arithmetic is in
    fractions, so a rate that ends in exactly half a tiyn rounds up however large the volumes are.
    """
    inside = [deal for deal in deals if deal.time <= window.cut_off]
    open_market = [deal for deal in inside if deal.counts]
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
        return WindowResult(None, 0, volume, left_out)

    average = sum(Fraction(deal.price) * Fraction(deal.quantity) for deal in used) / Fraction(volume)
    trace.step(msg("Volume in dollars"), volume, formula="sum(V_i)")
    trace.step(msg("Weighted average"), float(average), formula="sum(V_i * R_i) / sum(V_i)", article="FM 12")
    trace.verdict(msg("The Committee excluded deals from this fixing."), when=left_out, article="FM 14")
    rate = Decimal(int(average * 100 + Fraction(1, 2))).scaleb(-2)
    trace.step(msg("Fixing"), rate, symbol="R_d", article="FM 13")
    return WindowResult(rate, len(used), volume, left_out)


def use_of(deal: FixingDeal, excluded: Collection[str]) -> Message:
    """Whether the deal counts, and if not, why. FM 7, 11, 14."""
    if deal.mode != OPEN_MARKET:
        return msg("Not an open-market deal")
    if deal.time > Window.DAY.cut_off:
        return msg("After the last cut-off")
    return msg("Excluded by the Committee") if deal.number in excluded else msg("Used")
