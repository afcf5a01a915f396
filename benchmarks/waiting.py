"""The slowest vote or quote during a large import and during a day's run, as a share of their time.

The import is 940,000 prices, and the day has 400 shares and 1,600 bonds. Each runs in a process of its own.
Meanwhile this one casts a vote and posts a quote, in turn, every 50 ms, through the services that the pages
and the API call. Times are wall times, so the machine must have a core to spare.

The target is for PostgreSQL. On SQLite, which has one writer, they wait for all of an import's writing.
So they do on either database for the replay of a file of quotes, here 100,000, which has no target.
"""

import time
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from itertools import cycle
from multiprocessing import get_context
from statistics import median

from benchmarks._market import CALENDAR, LAST_DAY, run_day, store_market
from benchmarks.harness import POSTGRESQL, Result, scratch_database


def run() -> list[Result]:
    with scratch_database():
        from committee.values.kinds import SINGLE
        from committee.values.services import propose_values
        from committee.voting.services import cast_vote, open_vote
        from core import clock
        from core.access import SYSTEM, Role
        from marketdata.importing.services import import_bytes
        from riskparams.register.keys import Key
        from riskparams.shifts.monitoring import feed
        from riskparams.shifts.quotes import Quote
        from tests import small_market
        from tests.accounts import make_account
        from tests.support import seat_committee

        days = CALENDAR.last_days(LAST_DAY, 40).tolist()
        store_market(400, 1600, days)
        run_day(days[-2])
        with clock.travel(clock.at(LAST_DAY, 12)):
            people = seat_committee()
            staff, values = (
                make_account("staff", Role.STAFF),
                {Key("min_margin_rate", "stock", instrument="S00001"): "6"},
            )
            proposal = propose_values(
                staff, SINGLE, "stock", values, effective_from=CALENDAR.next(LAST_DAY), reason="A reason."
            )
            open_vote(people.secretary, proposal)
            seen, choices = proposal.latest_revision().hash, cycle(["for", "against"])

            def vote() -> None:
                cast_vote(people.chair, proposal, next(choices), seen=seen, reason="A reason.")

            def quote() -> None:
                if not feed(SYSTEM, [Quote(clock.now(), "S00001", Decimal(1))]).accepted:
                    raise RuntimeError("The quote was not watched")

            prices = small_market.prices_file(2000, 470, CALENDAR.previous(days[0]))
            quotes = "time,instrument,bid,ask\n" + "".join(
                f"{LAST_DAY} 10:{at // 60:02}:{at % 60:02},S{share:05},1,100000\n"
                for at in range(250)
                for share in range(400)
            )
            vote(), quote()  # type: ignore[func-returns-value]
            return [
                _beside("a day's run", partial(run_day, LAST_DAY), vote, quote),
                _beside(
                    "an import", partial(import_bytes, SYSTEM, "prices", "prices.csv", prices), vote, quote
                ),
                _beside(
                    "a file of quotes",
                    partial(import_bytes, SYSTEM, "quotes", "quotes.csv", quotes.encode()),
                    vote,
                    quote,
                    target=None,
                ),
            ]


def _beside(
    name: str, work: Callable[[], object], *writes: Callable[[], object], target: int | None = 5
) -> Result:
    from django.db import connection

    connection.close()
    process, began, times = get_context("fork").Process(target=work), time.perf_counter(), []
    process.start()
    for write in cycle(writes):
        if not process.is_alive():
            break
        started = time.perf_counter()
        write()
        times.append(time.perf_counter() - started)
        time.sleep(0.05)
    taken = time.perf_counter() - began
    if process.exitcode:
        raise RuntimeError(f"{name} failed")
    detail = f"{max(times):.2f} s of {taken:.1f} s; the median of {len(times)} is {median(times):.3f} s"
    share = 100 * max(times) / taken
    return Result(
        f"The slowest write during {name}", share, "%", at_most=target if POSTGRESQL else None, detail=detail
    )
