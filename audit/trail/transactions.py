"""The one writing transaction at a time.

SQLite has a single writer, and transactions here begin immediately. On PostgreSQL an advisory lock gives the
same order, so a service may check a rule and then write without any locking of its own.

A transaction that writes many rows starts under a narrower lock, which keeps out only those who write the
same tables. Nobody sees its rows yet. It takes the write lock at its end, to add its events and commit.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from django.db import OperationalError, connection, transaction

from audit.writers import waiting
from audit.writers.leases import Holding, leased
from audit.writers.locks import Lock

Callback = Callable[[], object]


class OutOfOrder(BaseException):
    """A transaction that has its turn needs a lock that is taken. Its holder may be waiting for that turn.

    `action` starts again, with this lock first. Not an Exception, so that no service's `except` carries on.
    """

    def __init__(self, lock: Lock) -> None:
        self.lock = lock


@dataclass
class _Open:
    holding: Holding
    locks: frozenset[Lock] = frozenset()
    for_turn: tuple[Callback, ...] = ()
    last_steps: tuple[Callback, ...] = ()
    for_commit: tuple[Callback, ...] = ()


_open: ContextVar[_Open | None] = ContextVar("open transaction", default=None)
_guard: ContextVar[Callback | None] = ContextVar("guard", default=None)


@contextmanager
def serialised(*, savepoint: bool = True, bulk: Lock | None = None) -> Iterator[None]:
    """A transaction that no other writer overlaps. Inside another, it is a savepoint.

    With `bulk`, only that lock's other holders are kept out, until `take_turn` or the end of the block.
    """
    if outer := _open.get():
        before = dict(vars(outer))
        try:
            with transaction.atomic(savepoint=savepoint):
                if bulk:
                    hold(bulk)
                yield
        except BaseException:
            vars(outer).update(before)  # a rollback to a savepoint also frees the locks taken since
            raise
        return
    with leased(waiting.longest_hold()) as holding:
        token = _open.set(state := _Open(holding))
        try:
            with transaction.atomic():
                hold(bulk or Lock.WRITE)
                yield
                take_turn()
                while state.last_steps:
                    step, state.last_steps = state.last_steps[0], state.last_steps[1:]
                    step()
                if guard := _guard.get():
                    guard()
        except OperationalError as error:
            if waiting.sqlstate(error) == waiting.DEADLOCK:  # over a row that both writers change
                raise waiting.busy() from error
            raise
        finally:
            _open.reset(token)
    for callback in state.for_commit:
        callback()


def is_open() -> bool:
    """Whether a serialised block is open."""
    return _open.get() is not None


def hold(lock: Lock) -> None:
    """Hold `lock` for the rest of the open transaction."""
    state = _state()
    if lock in state.locks:
        return
    if Lock.WRITE not in state.locks:
        waiting.wait_for_lock(lock, state.holding)
    elif not waiting.try_lock(lock, state.holding):
        raise OutOfOrder(lock)
    state.locks |= {lock}


def take_turn() -> None:
    """Keep out every other writer from here on, so that what is read next stays true until the commit."""
    state = _state()
    if Lock.WRITE in state.locks:
        return
    if connection.vendor == "postgresql":  # or the commit would check every row's keys while others wait
        with connection.cursor() as cursor:
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
    hold(Lock.WRITE)
    due, state.for_turn = state.for_turn, ()
    for callback in due:
        callback()


def in_turn(callback: Callback) -> None:
    """Call `callback` as soon as the open transaction keeps out every other writer."""
    state = _state()
    if Lock.WRITE in state.locks:
        callback()
    else:
        state.for_turn += (callback,)


def before_commit(callback: Callback) -> None:
    """Call `callback` once, inside the outermost serialised block, when the rest of its work is done."""
    state = _state()
    if callback not in state.last_steps:
        state.last_steps += (callback,)


def on_commit(callback: Callback) -> None:
    """Call `callback` when the outermost serialised block has succeeded, or now if there is none.

    Unlike Django's `transaction.on_commit`, it does not wait for a plain `atomic` block around that one.
    """
    if state := _open.get():
        state.for_commit += (callback,)
    else:
        callback()


@contextmanager
def guarded(guard: Callback) -> Iterator[None]:
    """Call `guard` as the last step of every serialised transaction. By raising, it stops the commit."""
    token = _guard.set(guard)
    try:
        yield
    finally:
        _guard.reset(token)


def _state() -> _Open:
    if state := _open.get():
        return state
    raise RuntimeError("This needs an open serialised block")
