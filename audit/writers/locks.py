"""The locks that writers take. SQLite has one of its own, which stands for them all."""

from enum import IntEnum

_FIRST = int.from_bytes(b"kaserisk")
LOCK_CLASS = _FIRST >> 32
"""What `pg_locks` shows as the `classid` of each."""


class Lock(IntEnum):
    """Keys of PostgreSQL's advisory locks. A transaction waits for `WRITE` last, so none can deadlock."""

    WRITE = _FIRST
    """Held by whoever adds to the trail."""
    MARKET_DATA = _FIRST + 1
    """Held by whoever changes rows that an import may change."""
    RESULTS = _FIRST + 2
    """Held while a run and its many rows are stored."""
    FILES = _FIRST + 3
    """Held while an uploaded file is stored."""
