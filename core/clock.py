"""The one source of the present moment, in Almaty's time zone."""

import zoneinfo
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, time, timedelta

# Zones come from the tzdata package alone: a system's files may predate Almaty's move to UTC+5 in 2024.
zoneinfo.reset_tzpath([])
zoneinfo.ZoneInfo.clear_cache()
ALMATY = zoneinfo.ZoneInfo("Asia/Almaty")

_offset = timedelta()


def now() -> datetime:
    """The present moment."""
    return (datetime.now(UTC) + _offset).astimezone(ALMATY)


def today() -> date:
    """Today in Almaty."""
    return now().date()


def at(day: date, hour: int = 0, minute: int = 0) -> datetime:
    """That wall-clock time in Almaty."""
    return datetime.combine(day, time(hour, minute), ALMATY)


@contextmanager
def travel(moment: datetime) -> Iterator[None]:
    """Let this process's clock run from `moment`. For tests, and for the demo's earlier quarters."""
    global _offset
    before, _offset = _offset, moment - datetime.now(UTC)
    try:
        yield
    finally:
        _offset = before
