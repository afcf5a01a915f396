"""The permanent forms of entries and tables. Their hashes are signed, so these never change."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from hashlib import sha256
from types import SimpleNamespace
from typing import Any, NotRequired, TypedDict

FORM = 1
ORIGIN, LOST = "origin", "lost"
"""The kinds of entry that are about the log itself."""
INPUTS = "inputs.jsonl"
Row = dict[str, str]
CODES = ("instrument", "family")
"""The columns that hold an instrument's code."""


class Leaf(TypedDict):
    form: int
    kind: str
    published_at: str
    about: dict[str, Any]
    tables: dict[str, str]
    """The SHA-256 of each table, by its file name."""
    renamings: NotRequired[int]
    """How many renamings its tables' codes follow. Later ones leave them as they are."""
    at_upgrade: NotRequired[bool]
    """It was published before there was a log."""


def canonical(value: Any) -> str:
    """JSON with sorted keys, no spaces and only ASCII."""
    return json.dumps(value, sort_keys=True, separators=(",", ":"), allow_nan=False)


def write_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 CSV with LF: the header, then the rows in the order of their bytes."""
    lines: list[str] = []
    writer = csv.writer(SimpleNamespace(write=lines.append), lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(rows)
    return "".join([lines[0], *sorted(lines[1:])]).encode()


def read_table(content: bytes) -> list[Row]:
    return list(csv.DictReader(io.StringIO(content.decode(), newline="")))


def flattened(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """The values within objects and lists, under names such as `rises.0.points`."""
    if isinstance(value, Mapping | list):
        for key, each in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from flattened(each, f"{name}.{key}".lstrip("."))
    else:
        yield name, value


def digest(content: bytes) -> str:
    return sha256(content).hexdigest()
