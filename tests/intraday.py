"""Quotes on Tuesday, for the markets of `stock_market` and `fx_market`."""

from datetime import timedelta
from decimal import Decimal

from core import clock
from core.access import SYSTEM
from riskparams.formulas.shifts.moves import Corridor
from riskparams.shifts.monitoring import feed
from riskparams.shifts.quotes import Quote
from tests.trading import TUESDAY

OPENING = clock.at(TUESDAY, 11, 30)
ALFA = Corridor("ALFA", "price", "KZT")
"""From 950 to 1,050 in the morning. A quote is near within 10, and a step is 25."""


def post(code, *seconds, **values):
    """The same quote at each of these seconds after the opening. Prices are given as text."""
    values = {
        name: Decimal(each) if name in ("bid", "ask", "forecast") else each for name, each in values.items()
    }
    return feed(SYSTEM, [Quote(OPENING + timedelta(seconds=second), code, **values) for second in seconds])


def signal_for(code, **values):
    (signal,) = post(code, 0, 60, **values).signals
    return signal
