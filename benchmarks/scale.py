"""Ten times the market: import, review and the end-of-day run at 20,000 shares against 2,000.

Each size has a process and a SQLite database of its own. It imports one CSV file with 260 trading days of
prices, drafts the quarterly review, has it published, and runs two days. The second day is timed, since it
resumes from the first as every ordinary day does. Times are processor seconds, which another program's load
disturbs less than wall time. Memory is the larger process's peak over all of it.

The checks hold this market's days, so they are confirmed outside the timing, which leaves publishing out.
"""

import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks._shares import AS_OF, CALENDAR, INSTRUMENTS, price_frame
from benchmarks.harness import Result, peak_gigabytes, scratch_database

DAYS = 260
SIZES = (INSTRUMENTS, 10 * INSTRUMENTS)


def run() -> list[Result]:
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{size}.csv") for size in SIZES]
        for size, file in zip(SIZES, files, strict=True):
            write_prices(size, file)
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            (small, _), (large, memory) = pool.map(measure, SIZES, files)
    sizes = f"{SIZES[1]:,} shares against {SIZES[0]:,}"
    return [
        *(
            Result(
                f"{name}, {sizes}",
                large[name] / small[name],
                at_most=12,
                detail=f"{large[name]:.1f} s against {small[name]:.2f} s",
            )
            for name in small
        ),
        Result(
            f"Peak memory at {SIZES[1]:,} shares", memory, "GB", at_most=4, detail=f"{DAYS} days of prices"
        ),
    ]


def write_prices(size: int, file: Path) -> None:
    first_day = CALENDAR.last_days(AS_OF, DAYS)[0]
    for first in range(0, size, 200):
        rows = price_frame(range(first, min(first + 200, size)))
        recent = rows.loc[rows["date"] >= first_day, ["date", "instrument", "price", "quantity"]]
        recent.astype({"quantity": int}).to_csv(file, mode="a", header=not first, index=False)


def measure(size: int, prices: Path) -> tuple[dict[str, float], float]:
    """Seconds by step, and gigabytes."""
    with scratch_database():
        from committee.proposals.models import Proposal
        from committee.reviews.services import propose_review
        from core import clock
        from core.access import SYSTEM
        from marketdata.importing.services import import_bytes
        from riskparams.daily.history import failures_of
        from riskparams.daily.models import EndOfDay, Figures
        from riskparams.daily.services import run_days
        from riskparams.reviews.services import calculate_review
        from tests.files import ingest
        from tests.guarded_market import publish_held
        from tests.small_market import instruments_file
        from tests.support import pass_proposal, put

        eve = CALENDAR.previous(AS_OF)
        with clock.travel(clock.at(eve, 19)):
            import_bytes(SYSTEM, "instruments", "instruments.csv", instruments_file(size))
            ingest("base-rate", "date,value\n2024-01-01,14")
            for name in ("min_rate_rise", "min_rate_fall"):  # the market has no repo deals to estimate them
                put(name, "stock", 2)
            times = {
                "Import": _timed(lambda: import_bytes(SYSTEM, "prices", prices.name, prices.read_bytes())),
                "Review": _timed(lambda: propose_review(SYSTEM, calculate_review("stock", eve))),
            }
            pass_proposal(Proposal.objects.get())
            run_days(SYSTEM, eve)
            publish_held()
        times["End-of-day run"] = _timed(lambda: run_days(SYSTEM, AS_OF))
        publish_held()
        day = EndOfDay.objects.get(date=AS_OF)
        assert day.published_at, (day.unadopted, [str(each.reason) for each in failures_of(day)[:3]])
        assert Figures.objects.filter(run__as_of=AS_OF).count() == size
        return times, peak_gigabytes()


def _timed(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started
