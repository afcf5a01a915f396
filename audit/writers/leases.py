"""Telling a slow writer from a hung one, and ending the hung one.

A thread in each process renews a lease while the process can run and none of its transactions is overdue.
The database itself says who holds a lock, so a lease matters only for as long as its owner is in the way.

On PostgreSQL a lease is a row, and a hung holder loses its connection. On SQLite nobody else can write, so a
lease is the time of a file beside the database, and a hung holder's process is killed. Only Linux names it.
"""

import logging
import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.db import Error, connection

from audit.writers.locks import LOCK_CLASS

logger = logging.getLogger(__name__)

RENEWAL_SECONDS = 1.0  # whatever the lease's length, so that processes need not agree on that
WAL_WRITE_BYTE = 120  # of the -shm file, which SQLite's writer locks
FORGOTTEN_SECONDS = 24 * 3600

_RENEW = """
WITH forgotten AS (
    DELETE FROM audit_writerlease WHERE renewed_at < now() - interval '1 day' AND backend <> %s
)
INSERT INTO audit_writerlease (backend, renewed_at) VALUES (%s, now())
ON CONFLICT (backend) DO UPDATE SET renewed_at = now()"""
_HOLDERS = """
SELECT DISTINCT pid, extract(epoch FROM statement_timestamp() - greatest(xact_start, renewed_at))::float
FROM pg_locks JOIN pg_stat_activity USING (pid) LEFT JOIN audit_writerlease ON backend = pid
WHERE locktype = 'advisory' AND granted AND classid = %s AND pid <> pg_backend_pid()
AND xact_start IS NOT NULL AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"""


@dataclass(eq=False)
class Holding:
    """An open transaction of this process. The moments are `time.monotonic`'s."""

    began: float
    deadline: float
    backend: int | None = None


class _Keeper:
    def __init__(self) -> None:
        self.reset()
        os.register_at_fork(after_in_child=self.reset)

    def reset(self) -> None:
        self.holdings: set[Holding] = set()
        self.files: set[Path] = set()
        self._unstarted = threading.Lock()

    def start(self) -> None:
        if self._unstarted.acquire(blocking=False):
            threading.Thread(target=self._keep, name="writer's lease", daemon=True).start()

    def _keep(self) -> None:
        while True:
            time.sleep(RENEWAL_SECONDS)
            now, holdings = time.monotonic(), list(self.holdings)
            if all(now < each.deadline for each in holdings):
                for file in list(self.files):
                    with suppress(OSError):
                        file.touch()
            for each in holdings:
                if each.backend and each.began + RENEWAL_SECONDS < now < each.deadline:
                    _renew(each.backend)


_keeper = _Keeper()


@contextmanager
def leased(seconds: float) -> Iterator[Holding]:
    """Vouch for a transaction for at most `seconds`. On PostgreSQL, tell the holding its `backend`."""
    now = time.monotonic()
    holding = Holding(now, now + seconds)
    _keeper.start()
    _keeper.holdings.add(holding)
    try:
        yield holding
    finally:
        _keeper.holdings.discard(holding)


def lease_process(database: str | Path) -> None:
    """Vouch for this process to the other writers of an SQLite file."""
    file = _lease_file(database, os.getpid())
    if file not in _keeper.files:
        with suppress(OSError):  # without a lease, the process is merely never ended
            file.parent.mkdir(mode=0o700, exist_ok=True)
            file.touch()
            _keeper.files.add(file)
            _keeper.start()
            for other in file.parent.iterdir():
                if _age(other) > FORGOTTEN_SECONDS:
                    other.unlink()


def silences() -> dict[int, float]:
    """For each other holder of a lock, the seconds since it renewed its lease."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_stat_clear_snapshot()")
            cursor.execute(_HOLDERS, [LOCK_CLASS])
            return dict(cursor.fetchall())
    database = connection.settings_dict["NAME"]
    try:
        return {pid: _age(_lease_file(database, pid)) for pid in _sqlite_writers(database)}
    except OSError:  # another system, or another program such as the sqlite3 shell
        return {}


def writers_are_well() -> bool:
    """False from the moment that a holder has been silent for half of its lease until it is ended."""
    return all(seconds < settings.JOB_LEASE_SECONDS / 2 for seconds in silences().values())


def end_hung_writers() -> None:
    """End every holder whose lease has run out. The database rolls back what it had written."""
    for pid, seconds in silences().items():
        if seconds > settings.JOB_LEASE_SECONDS:
            logger.error("Writer %s has held a lock in silence for %.0f s, and is ended.", pid, seconds)
            if connection.vendor == "postgresql":
                with connection.cursor() as cursor:
                    cursor.execute("SELECT pg_terminate_backend(%s)", [pid])
            else:
                with suppress(ProcessLookupError, PermissionError):
                    os.kill(pid, signal.SIGKILL)


def _renew(backend: int) -> None:
    try:
        with connection.cursor() as cursor:
            cursor.execute(_RENEW, [backend, backend])
    except Error:
        logger.warning("The lease of writer %s could not be renewed.", backend)
    finally:
        connection.close()


def _sqlite_writers(database: str | Path) -> Iterator[int]:
    """Opening the -shm file to ask would drop this process's own locks on it, so read the kernel's list."""
    index = Path(f"{Path(database).resolve()}-shm").stat()
    for line in Path("/proc/locks").read_text(encoding="ascii").splitlines():
        match line.split():
            case [_, "POSIX", _, "WRITE", pid, file, first, last] if file.endswith(f":{index.st_ino}"):
                if last != "EOF" and int(first) <= WAL_WRITE_BYTE <= int(last) and int(pid) > 0:
                    yield int(pid)


def _lease_file(database: str | Path, pid: int) -> Path:
    """A process's number means something only in its own container, so the name includes that."""
    try:
        container = Path("/proc/self/ns/pid").stat().st_ino
    except OSError:
        container = 0
    return Path(f"{Path(database).resolve()}-writers", f"{container}-{pid}")


def _age(file: Path) -> float:
    return time.time() - file.stat().st_mtime
