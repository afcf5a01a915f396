"""A backtest and a what-if on 2,000 shares with 750 days of prices each.

The backtest (each quarter's minimums, the daily rates, both sides' tests and the cost) is timed against the
margin engine alone, from the same arrays. The what-if turns both brakes on, which is its slowest case, and
replays the market twice; it is timed against the backtest with both running from the database to their
stored results.
"""

from benchmarks._shares import CALENDAR, DAYS, INSTRUMENTS, default, price_frame, store_market
from benchmarks.harness import Result, in_turns, scratch_database
from marketdata.formulas.series import build_panel
from riskparams.formulas.backtest import PARAMETERS, History, Settings, replay, score
from riskparams.formulas.margin import Closures, MarginRule, daily_deviations, margin_rates

SIZE = f"{INSTRUMENTS:,} instruments × {DAYS} days"


def run() -> list[Result]:
    return [_backtest(), _what_if()]


def _backtest() -> Result:
    history = History(build_panel(price_frame(), CALENDAR), CALENDAR)
    settings, panel = Settings({name: default(name) for name in PARAMETERS}), history.panel
    rule, closures = (
        MarginRule.read(default),
        Closures.of(CALENDAR, panel.days, default("risk_horizon"), True),
    )
    backtest, margins = in_turns(
        lambda: score(replay(history, settings), history, settings),
        lambda: margin_rates(daily_deviations(panel.price), rule, closures),
    )
    detail = f"{SIZE}: {backtest:.3f} s against {margins:.3f} s"
    return Result("Backtest, time over the margin calculation", backtest / margins, at_most=5, detail=detail)


def _what_if() -> Result:
    with scratch_database():
        from core.access import SYSTEM
        from riskparams.backtests.services import refresh_backtest
        from riskparams.studies.services import what_if

        store_market()
        study, backtest = in_turns(
            lambda: what_if(SYSTEM, "stock", {"stress_weight": "25", "long_floor": "yes"}),
            lambda: refresh_backtest(SYSTEM, "stock"),
            rounds=3,
        )
    detail = f"{SIZE}: {study:.2f} s against {backtest:.2f} s"
    return Result("What-if, time over the backtest", study / backtest, at_most=2, detail=detail)
