"""The quarterly review of 2,000 shares with 750 days of prices each.

The calculation is timed from one long frame of rows to the three results, against a pandas loop over the
instruments that must give the same numbers. The whole review is timed from the database to a drafted
proposal, stored inputs and audit events included, against fetching the last 252 days' rows with the bare
driver. Memory is the process's peak by the end of the review.
"""

import math

import numpy as np
import pandas as pd

from benchmarks._shares import AS_OF, CALENDAR, DAYS, INSTRUMENTS, default, price_frame, store_market
from benchmarks.harness import Result, in_turns, peak_gigabytes, scratch_database, seconds
from marketdata.formulas.series import build_panel
from riskparams.formulas.limits import concentration_limit
from riskparams.formulas.quarterly import daily_quantity, minimum_rates
from riskparams.formulas.volatility import Fundamentals

METHOD = Fundamentals.read(default)
WINDOW = CALENDAR.last_days(AS_OF, METHOD.days_needed)
SIZE = f"{INSTRUMENTS:,} instruments × {DAYS} days"


def run() -> list[Result]:
    whole = _whole_review()
    return [_calculation(), *whole]


def _over_arrays(rows: pd.DataFrame) -> np.ndarray:
    panel = build_panel(rows, CALENDAR, start=WINDOW[0].item(), end=AS_OF)
    rates = minimum_rates(panel, None, METHOD)
    limit = concentration_limit(daily_quantity(panel, METHOD.history_days), METHOD.concentration_factor)
    return np.column_stack([rates.margin.rate, rates.concentration.rate, limit])


def _in_a_loop(rows: pd.DataFrame) -> np.ndarray:
    results, days = [], pd.DatetimeIndex(CALENDAR.last_days(AS_OF, DAYS))
    for _code, own in rows.groupby("instrument"):
        series = own.set_index("date").reindex(days)
        price = series["price"].ffill()
        moves = [price.pct_change(lag).abs() for lag in range(1, METHOD.risk_horizon + 1)]
        sample = pd.concat([*moves, series["high"] / series["low"] - 1], axis=1).max(axis=1)
        sample = sample.tail(METHOD.history_days)
        level = sample.iloc[0]
        for deviation in sample:
            weight = METHOD.weight_up if deviation > level else METHOD.weight_down
            level = math.sqrt((1 - weight) * level**2 + weight * deviation**2)
        margin = min(math.ceil(METHOD.alpha * max(level, sample.std(ddof=0)) * 100), 100)
        concentration = min(
            math.ceil(margin * math.sqrt(METHOD.liquidation_horizon / METHOD.risk_horizon)), 100
        )
        limit = math.ceil(series["quantity"].tail(METHOD.history_days).fillna(0).mean())
        results.append((margin / 100, concentration / 100, limit))
    return np.array(results)


def _calculation() -> Result:
    rows = price_frame()
    np.testing.assert_allclose(_over_arrays(rows), _in_a_loop(rows))
    ours, loop = in_turns(lambda: _over_arrays(rows), lambda: _in_a_loop(rows))
    detail = f"{SIZE}: {ours:.3f} s against {loop:.2f} s"
    return Result("Quarterly calculation, speed over a pandas loop", loop / ours, at_least=25, detail=detail)


def _whole_review() -> list[Result]:
    with scratch_database():
        from django.db import connection

        from committee.reviews.services import propose_review
        from core.access import SYSTEM
        from riskparams.reviews.services import calculate_review

        def select() -> None:
            columns = "instrument_id, date, price, high, low, quantity, turnover"
            sql = f"SELECT {columns} FROM marketdata_price WHERE date >= ? AND venue = 'KASE'"
            connection.connection.execute(sql, [str(WINDOW[0])]).fetchall()

        store_market()
        review = seconds(lambda: propose_review(SYSTEM, calculate_review("stock", AS_OF)))
        memory, bare = peak_gigabytes(), seconds(select)
    detail = f"{SIZE}: {review:.2f} s against {bare:.2f} s"
    return [
        Result(
            "Review from database to proposal, time over a bare SELECT",
            review / bare,
            at_most=4,
            detail=detail,
        ),
        Result("Review, peak memory", memory, "GB", at_most=1, detail=SIZE),
    ]
