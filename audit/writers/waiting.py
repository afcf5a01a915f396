"""Waiting for a lock: for a limited time, and without taking the threads that readers need.

A job or a command waits for as long as a job may run. A request waits `WRITE_WAIT_SECONDS`, in one of the
seats that its process has for that; the web server has a thread for each seat beside those for readers.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.db import OperationalError, connection, transaction
from django.db.backends.base.base import BaseDatabaseWrapper

from audit.writers.leases import Holding, end_hung_writers, lease_process
from audit.writers.locks import Lock
from core.errors import Busy
from core.i18n import msg

BUSY = msg("The database is busy with a long change, such as an import. Try again in a few seconds.")

LOOK_SECONDS = 1.0  # between looks for a hung holder
STANDING_SECONDS = 1.0  # once the line has stood still for this long, a request without a seat is turned away
SQLITE_TRY_MILLISECONDS = 25
REQUEST_LIMIT_SECONDS = 120
LOCK_NOT_AVAILABLE, DEADLOCK = "55P03", "40P01"


@dataclass
class Visit:
    """One request's dealings with the locks."""

    turned_away: bool = False


_visit: ContextVar[Visit | None] = ContextVar("visit", default=None)


class _Line:
    """The requests of this process that are waiting to write."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._seated = 0
        self._still_since: float | None = None

    @contextmanager
    def seat(self) -> Iterator[None]:
        with self._changed:
            self._still_since = self._still_since or time.monotonic()
            while self._seated >= settings.WEB_THREADS:
                left = (self._still_since or time.monotonic()) + STANDING_SECONDS - time.monotonic()
                if left <= 0:
                    raise busy()
                self._changed.wait(left)
            self._seated += 1
        try:
            yield
        finally:
            with self._changed:
                self._seated -= 1
                self._changed.notify()

    def moved(self) -> None:
        with self._changed:
            self._still_since = time.monotonic() if self._seated else None

    def open(self) -> None:
        """Forget a standstill that ended while nobody was waiting."""
        with self._changed:
            if not self._seated:
                self._still_since = None


_line = _Line()


@contextmanager
def as_request() -> Iterator[Visit]:
    """Within it, writers have a request's patience."""
    token = _visit.set(visit := Visit())
    try:
        yield visit
    finally:
        _visit.reset(token)


def longest_hold() -> float:
    """The seconds after which this writer's transaction counts as hung, however alive its process is."""
    return REQUEST_LIMIT_SECONDS + settings.WRITE_WAIT_SECONDS if _visit.get() else settings.JOB_LIMIT_SECONDS


def busy() -> Busy:
    """The error for a writer that did not get its turn."""
    if visit := _visit.get():
        visit.turned_away = True
    return Busy(BUSY)


def try_lock(lock: Lock, holding: Holding) -> bool:
    """Take a lock for the open transaction if it is free. On SQLite, the transaction has them all."""
    if connection.vendor != "postgresql":
        return True
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_xact_lock(%s), pg_backend_pid()", [lock.value])
        taken, holding.backend = cursor.fetchone()
    return bool(taken)


def wait_for_lock(lock: Lock, holding: Holding) -> None:
    """Take a lock for the open transaction, or raise `Busy`."""

    def attempt() -> bool:
        try:
            with transaction.atomic(), connection.cursor() as cursor:
                cursor.execute(f"SET LOCAL lock_timeout = {int(LOOK_SECONDS * 1000)}")
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [lock.value])
                cursor.execute("SET LOCAL lock_timeout TO DEFAULT")
        except OperationalError as error:
            if sqlstate(error) != LOCK_NOT_AVAILABLE:
                raise
            return False
        return True

    if not try_lock(lock, holding):
        _wait(attempt)


def sqlstate(error: Exception) -> str | None:
    """PostgreSQL's code for the error."""
    return getattr(error.__cause__, "sqlstate", None)


def join_the_line(connection: BaseDatabaseWrapper, **_: Any) -> None:
    """Make a new SQLite connection wait by these rules for every write, sessions and the like included."""
    if connection.vendor == "sqlite" and not connection.is_in_memory_db():  # type: ignore[attr-defined]
        connection.connection.execute(f"PRAGMA busy_timeout = {SQLITE_TRY_MILLISECONDS}")
        lease_process(connection.settings_dict["NAME"])
        if _in_turn not in connection.execute_wrappers:
            connection.execute_wrappers.insert(0, _in_turn)


def _in_turn(execute: Callable[..., Any], *statement: Any) -> Any:
    outcome = []

    def attempt() -> bool:
        try:
            outcome.append(execute(*statement))
        except OperationalError as error:
            if getattr(error.__cause__, "sqlite_errorname", "") not in (
                "SQLITE_BUSY",
                "SQLITE_BUSY_RECOVERY",
            ):
                raise
        return bool(outcome)

    if not attempt():
        _wait(attempt)
    return outcome[0]


def _wait(attempt: Callable[[], bool]) -> None:
    if _visit.get() is None:
        _repeat(attempt, settings.JOB_LIMIT_SECONDS)
    else:
        _line.open()
        with _line.seat():
            _repeat(attempt, settings.WRITE_WAIT_SECONDS)
        _line.moved()


def _repeat(attempt: Callable[[], bool], seconds: float) -> None:
    looked = began = time.monotonic()
    while not attempt():
        now = time.monotonic()
        if now - looked >= LOOK_SECONDS:
            looked = now
            end_hung_writers()
        if now - began >= seconds:
            raise busy()
