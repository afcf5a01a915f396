"""The one writing transaction at a time.

SQLite has a single writer, and transactions here begin immediately. On PostgreSQL an advisory lock gives the
same order, so a service may check a rule and then write without any locking of its own.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.db import connection, transaction

WRITE_LOCK = int.from_bytes(b"kaserisk")

Callback = Callable[[], object]

_on_commit: ContextVar[list[Callback] | None] = ContextVar("on_commit", default=None)
_guard: ContextVar[Callback | None] = ContextVar("guard", default=None)


@contextmanager
def serialised(*, savepoint: bool = True) -> Iterator[None]:
    """A transaction that no other writer overlaps. Inside another, it is a savepoint."""
    if _on_commit.get() is not None:
        with transaction.atomic(savepoint=savepoint):
            yield
        return
    callbacks: list[Callback] = []
    token = _on_commit.set(callbacks)
    try:
        with transaction.atomic():
            if connection.vendor == "postgresql":
                with connection.cursor() as cursor:
                    cursor.execute("SELECT pg_advisory_xact_lock(%s)", [WRITE_LOCK])
            yield
            if guard := _guard.get():
                guard()
    finally:
        _on_commit.reset(token)
    for callback in callbacks:
        callback()


def on_commit(callback: Callback) -> None:
    """Call `callback` when the outermost serialised block has succeeded, or now if there is none.

    Unlike Django's `transaction.on_commit`, it does not wait for a plain `atomic` block around that one.
    """
    callbacks = _on_commit.get()
    if callbacks is None:
        callback()
    else:
        callbacks.append(callback)


@contextmanager
def guarded(guard: Callback) -> Iterator[None]:
    """Call `guard` as the last step of every serialised transaction. By raising, it stops the commit."""
    token = _guard.set(guard)
    try:
        yield
    finally:
        _guard.reset(token)
