"""What the benchmarks share: timing, peak memory, a scratch database and the form of a result."""

import gc
import os
import resource
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import psycopg


@dataclass(frozen=True)
class Result:
    """A measured figure beside its target, which is `at_least` or `at_most`."""

    name: str
    value: float
    unit: str = "×"
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    @property
    def met(self) -> bool:
        too_low = self.at_least is not None and self.value < self.at_least
        return not too_low and (self.at_most is None or self.value <= self.at_most)

    def row(self) -> str:
        """A row of the manual's table."""
        limits = (("≥", self.at_least), ("≤", self.at_most))
        target = ", ".join(f"{sign} {limit:g}" for sign, limit in limits if limit is not None)
        verdict = "met" if self.met else "**missed**"
        return f"| {self.name} | {self.value:,.2f} {self.unit} | {target} | {verdict} | {self.detail} |"


def seconds(work: Callable[[], object], repeat: int = 3) -> float:
    """The best wall time of `repeat` calls."""
    times = []
    for _ in range(repeat):
        gc.collect()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(
    ours: Callable[[], object], theirs: Callable[[], object], rounds: int = 5
) -> tuple[float, float]:
    """The best time of each. They take turns, so that a slow spell of the machine falls on both."""
    times = [(seconds(ours, 1), seconds(theirs, 1)) for _ in range(rounds)]
    return min(each for each, _ in times), min(each for _, each in times)


def peak_gigabytes() -> float:
    """The most memory that this process has held, set-up included. Each benchmark has its own process."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9


POSTGRESQL = os.environ.get("KASERISK_BENCHMARK_POSTGRESQL", "")
"""The address of a database on a server where the benchmarks may create their own. Without it, SQLite."""


@contextmanager
def scratch_database() -> Iterator[None]:
    """Start Django on a new database. Use it once a process, and import models only inside it."""
    import django
    from django.core.management import call_command

    with tempfile.TemporaryDirectory() as home, _database_url() as url:
        os.environ.update(KASERISK_HOME=home, DJANGO_SETTINGS_MODULE="kaserisk_site.settings")
        os.environ.update(DATABASE_URL=url, REDIS_URL="")
        os.environ.setdefault("KASERISK_SECRET_KEY", os.urandom(32).hex())
        Path(home, "queue").mkdir()
        django.setup()
        call_command("migrate", verbosity=0)
        yield


@contextmanager
def _database_url() -> Iterator[str]:
    if not POSTGRESQL:
        yield ""
        return
    name = f"kaserisk_benchmark_{os.urandom(4).hex()}"
    with psycopg.connect(POSTGRESQL, autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(POSTGRESQL)._replace(path=f"/{name}").geturl()
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


def processor_seconds() -> float:
    """This process's processor time, and that of its PostgreSQL backend, which must be on this machine."""
    from django.db import connection

    if connection.vendor != "postgresql":
        return time.process_time()
    connection.ensure_connection()
    nanoseconds = Path(f"/proc/{connection.connection.info.backend_pid}/schedstat").read_text().split()[0]
    return time.process_time() + int(nanoseconds) / 1e9


def effort(work: Callable[[], object]) -> float:
    """The `processor_seconds` of one call, which a busy machine distorts much less than the wall time."""
    gc.collect()
    start = processor_seconds()
    work()
    return processor_seconds() - start
