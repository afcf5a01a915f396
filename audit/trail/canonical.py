"""The exact bytes that are hashed.

Head hashes are printed in notices and minutes, so form 1 never changes: a new form gets a new number, and
events keep the number of the form that they were hashed in. docs/audit.md describes it for auditors.
"""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, date, datetime, time
from decimal import Decimal
from enum import Enum
from typing import Any

import numpy as np

from core.i18n import Message
from core.numbers import plain

FORM = 1
GENESIS = "0" * 64
ROW_DIGEST_SIZE = 16
EVENT_FIELDS = (
    "form", "number", "previous_hash", "at", "actor", "user_id", "kind",
    "subject", "params", "before", "after", "reason", "seals",
)  # fmt: skip


def clean_text(text: str) -> str:
    """`text` without what a database cannot hold: NUL and lone surrogates."""
    return text.replace("\0", "\ufffd").encode(errors="replace").decode()


def storable(value: Any) -> Any:
    """`value` as JSON that both databases give back unchanged. Fractions become text."""
    if isinstance(value, Enum):
        return storable(value.value)
    if isinstance(value, np.generic):
        return storable(value.item())
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, Message):
        return storable(value.to_json())
    if isinstance(value, Mapping):
        return {str(storable(key)): storable(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return sorted((storable(item) for item in value), key=str)
    if isinstance(value, list | tuple):
        return [storable(item) for item in value]
    return clean_text(_text(value))


def event_hash(fields: Mapping[str, Any]) -> str:
    """SHA-256 of the event's fields, which include the hash of the event before it."""
    return hashlib.sha256(_encode({name: fields[name] for name in EVENT_FIELDS}).encode()).hexdigest()


def row_digest(values: Sequence[Any]) -> bytes:
    """The first 128 bits of SHA-256 of a row's values, as read from the database."""
    row = [_same_numbers(value) if isinstance(value, _MAY_HOLD_FLOATS) else value for value in values]
    return hashlib.sha256(_encode(row).encode()).digest()[:ROW_DIGEST_SIZE]


def to_ranges(ids: Iterable[int]) -> list[list[int]]:
    """Ascending ids as [first, last] pairs."""
    ranges: list[list[int]] = []
    for pk in ids:
        if ranges and ranges[-1][1] == pk - 1:
            ranges[-1][1] = pk
        else:
            ranges.append([pk, pk])
    return ranges


def from_ranges(ranges: Iterable[Sequence[int]]) -> list[int]:
    """The ids that `to_ranges` was given."""
    return [pk for first, last in ranges for pk in range(first, last + 1)]


def _text(value: Any) -> str:
    if isinstance(value, datetime):
        moment = value.astimezone(UTC) if value.tzinfo else value
        return moment.isoformat(timespec="microseconds")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, bytes | memoryview):
        return value.hex()
    return str(value)


def _same_numbers(value: Any) -> Any:
    """PostgreSQL's JSON gives 1e22 back as an integer and SQLite's as a float: hash both alike."""
    if isinstance(value, float):
        return int(Decimal(repr(value))) if math.isfinite(value) and value.is_integer() else value
    if isinstance(value, dict):
        return {key: _same_numbers(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_same_numbers(item) for item in value]
    return value


_MAY_HOLD_FLOATS = (float, dict, list)
_encode = json.JSONEncoder(ensure_ascii=False, sort_keys=True, separators=(",", ":"), default=_text).encode
