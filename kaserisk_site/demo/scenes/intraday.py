"""A day on the desk, and a forecast that waits for staff before the next open."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

import pandas as pd
from django.utils.translation import pgettext

from core import clock
from core.clock import at
from kaserisk_site.demo.stage import Demo, scene
from marketdata.instruments.models import Instrument, Kind
from riskparams.daily.results import Bound
from riskparams.formulas.shifts.moves import PRICE, Side
from riskparams.shifts.queries import current_day, shiftable_bounds, waiting_signals
from riskparams.shifts.services import accept_signal, decline_signal, shift_by_hand
from valuation.formulas.repo import TENGE


@scene(lambda timeline: at(timeline.last_day, 12, 5))
def signals(demo: Demo) -> None:
    """Buyers press on a share and on its nearest future, which shifts by itself. A seller is declined."""
    future = Instrument.objects.filter(kind=Kind.FUTURE, underlying__code="ALTAIR")
    nearest = future.earliest("specification__last_trading_day").code
    pressed = (("ALTAIR", Side.HIGH), (nearest, Side.HIGH), ("VEGA", Side.LOW))
    times = [
        clock.now().replace(second=0, microsecond=0) - timedelta(minutes=ago) for ago in range(5, -1, -1)
    ]
    demo.load("quotes", pd.DataFrame([row for code, side in pressed for row in _quotes(code, side, times)]))
    waiting = {signal.instrument.code: signal.pk for signal in waiting_signals(clock.today())}
    accept_signal(demo.staff, waiting["ALTAIR"])
    decline_signal(demo.staff, waiting["VEGA"], pgettext("demo", "One small order, and no deals near it."))


@scene(lambda timeline: at(timeline.last_day, 19, 30))
def before_the_open(demo: Demo) -> None:
    day, sirius = current_day(), Instrument.objects.get(code="SIRIUS")
    corridor = next(key for key in shiftable_bounds(sirius, day) if key[1:3] == (PRICE, TENGE))
    reason = pgettext("demo", "Its market maker asked for room: the share fell abroad after our close.")
    shift_by_hand(demo.staff, day, corridor, Side.LOW, reason=reason, seen=0)
    forecast = _near(_corridor("USD"), Side.HIGH)
    row = {"time": clock.now().replace(microsecond=0), "instrument": "USDKZT_TOD", "forecast": forecast}
    demo.load("quotes", pd.DataFrame([row]), "forecast")


def _corridor(code: str) -> Bound:
    bounds = shiftable_bounds(Instrument.objects.get(code=code), current_day())
    return next(row for key, row in bounds.items() if key[1:3] == (PRICE, TENGE))


def _near(corridor: Bound, side: Side) -> Decimal:
    return round(getattr(corridor, side) - side.sign * (corridor.high - corridor.low) / 50, 2)


def _quotes(code: str, side: Side, times: list[datetime]) -> list[dict[str, Any]]:
    best = _near(_corridor(code), side)
    book = {"bid": best, "ask": None} if side is Side.HIGH else {"bid": None, "ask": best}
    return [{"time": time, "instrument": code, **book} for time in times]
