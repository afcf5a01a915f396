"""What the public log adds to the end of day, and how an anonymous explanation grows with the market.

Each side is the second end-of-day run of a market of shares with 40 days of prices, on SQLite, in processor
seconds. The log's share is that of hashing the day's tables and writing its public inputs, which happens
before the write lock is taken. An explanation is the first of that day in its process, so nothing is cached.
"""

import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.harness import Result, scratch_database

FEW, MANY = 200, 2000


def run() -> list[Result]:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        (_, _, few), (day, log, many) = pool.map(_measure, (FEW, MANY))
    return [
        Result(
            "The log's share of the end of day",
            log / day,
            at_most=0.35,
            detail=f"{log:.2f} s of {day:.2f} s, {MANY:,} shares",
        ),
        Result(
            f"A public explanation with {MANY:,} shares against {FEW}",
            many / few,
            at_most=2,
            detail=f"{1000 * many:.0f} ms against {1000 * few:.0f} ms",
        ),
    ]


def _measure(shares: int) -> tuple[float, float, float]:
    with scratch_database():
        from unittest import mock

        from core import clock
        from core.access import SYSTEM
        from public.log import days
        from public.log.queries import entry_of
        from public.why.queries import _morning, logged
        from riskparams.daily.queries import day_runs
        from riskparams.daily.services import run_days
        from tests import small_market
        from tests.guarded_market import publish_held
        from tests.register import adopt
        from tests.stock_market import MINIMUMS
        from tests.trading import reference

        last, spent, prepared = small_market.LAST_DAY, [], days.prepared

        def timed(run):
            started = time.process_time()
            found = prepared(run)
            spent.append(time.process_time() - started)
            return found

        with clock.travel(clock.at(last, 19)), mock.patch.object(days, "prepared", timed):
            small_market.load(shares)
            adopt("stock", **MINIMUMS)
            reference("base_rate", 14)
            for day in (last.replace(day=last.day - 1), last):
                spent.clear()
                started = time.process_time()
                run_days(SYSTEM, day)
                publish_held()
                whole = time.process_time() - started
            (run,), started = day_runs(published=True), time.process_time()
            assert _morning(logged(entry_of("day", run.pk), run), "S00100").entries
            return whole, sum(spent), time.process_time() - started
