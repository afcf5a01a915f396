"""Backtests of every market, a what-if with both brakes on procyclicality, and a calibration."""

from core import clock
from core.clock import at
from kaserisk_site.demo.stage import Demo, scene
from riskparams.backtests.services import refresh_backtest
from riskparams.catalogue import Market
from riskparams.reviews.history import active_markets
from riskparams.studies.services import calibrate, what_if


@scene(lambda timeline: at(timeline.last_day, 20), order=80)
def backtests(demo: Demo) -> None:
    for market in active_markets(clock.today()):
        refresh_backtest(demo.staff, market)


@scene(lambda timeline: at(timeline.last_day, 20), order=85)
def studies(demo: Demo) -> None:
    what_if(demo.account("member1"), Market.STOCK, {"stress_weight": "25", "long_floor": "yes"})
    calibrate(demo.staff, Market.STOCK)
