"""What 250 published days cost a day's run, the public pages and the nightly check, against 10.

The market is 40 shares and 60 bonds, and every stored day is a real end-of-day run. Each side has a database
of its own in a process of its own, with the same prices. They then run five more days side by side, on one
core, since cores differ in speed. After each they ask for the pages, without the public cache, and make the
nightly check of that day. A figure is the best of its side, in processor seconds. Last, the full check is
timed, which the short side repeats so as to run for as long as the other, and its memory is traced.
"""

import os
import tracemalloc
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime
from functools import partial
from multiprocessing import get_context
from statistics import mean
from threading import Barrier

from benchmarks._market import CALENDAR, LAST_DAY, run_day, store_market
from benchmarks.harness import Result, effort, scratch_database

FEW, MANY, TIMED_DAYS = 10, 250, 5
PAGES = {"The public instrument page": "/instruments/S00001/", "The public daily list": "/daily/"}
DAY, NIGHTLY, FULL, MEMORY = "A day", "The nightly check", "The full check, for each day", "Its memory"
TARGETS = {DAY: 1.2, **dict.fromkeys(PAGES, 1.2), NIGHTLY: 2, FULL: 1.2, MEMORY: 2}


def run() -> list[Result]:
    context = get_context("spawn")
    with context.Manager() as manager, ProcessPoolExecutor(2, context, max_tasks_per_child=1) as pool:
        few, many = pool.map(measure, (FEW, MANY), [manager.Barrier(2, timeout=3600)] * 2)
    return [
        Result(
            f"{name}: {MANY} stored days against {FEW}",
            many[name] / few[name],
            at_most=target,
            detail=f"{many[name]:.3f} against {few[name]:.3f} {'MB' if name == MEMORY else 's'}",
        )
        for name, target in TARGETS.items()
    ]


def measure(stored: int, together: Barrier) -> dict[str, float]:
    os.environ.update(KASERISK_PUBLIC_CACHE_MB="0", KASERISK_ALLOWED_HOSTS="testserver")
    with scratch_database():
        from django.db import connection

        from core import clock

        days = CALENDAR.last_days(LAST_DAY, MANY + TIMED_DAYS + 30).tolist()
        store_market(40, 60, days)
        for day in days[-stored - TIMED_DAYS : -TIMED_DAYS]:
            run_day(day)
        if connection.vendor == "postgresql":
            connection.cursor().execute("ANALYZE")
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        times = defaultdict(list)
        for day in days[-TIMED_DAYS:]:
            pages = [(name, partial(_get, address)) for name, address in PAGES.items()]
            nightly = (NIGHTLY, partial(_verify, clock.at(day)))
            for name, work in [(DAY, partial(run_day, day)), *pages * 8, nightly]:
                together.wait()
                with clock.travel(clock.at(day, 23)):
                    times[name].append(effort(work))
        together.wait()
        repeats = (MANY + TIMED_DAYS) // (stored + TIMED_DAYS)
        times[FULL].append(mean(effort(_verify) for _ in range(repeats)) / (stored + TIMED_DAYS))
        tracemalloc.start()
        _verify()
        times[MEMORY].append(tracemalloc.get_traced_memory()[1] / 1e6)
        return {name: min(each) for name, each in times.items()}


def _get(address: str) -> None:
    from django.test import Client

    if (status := Client().get(address).status_code) != 200:
        raise RuntimeError(f"{address} answered {status}")


def _verify(since: datetime | None = None) -> None:
    from audit.trail.verification import verify

    if faults := verify(since=since).faults:
        raise RuntimeError(str(faults[0]))
