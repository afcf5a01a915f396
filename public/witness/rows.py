"""Rows of text by their keys: laying shifts over a morning, and finding the first difference."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from public.log.formats import Row

KEYS = {
    "figures": ("instrument",),
    "terms": ("instrument", "tenor"),
    "bounds": ("instrument", "kind", "currency", "days", "opens_in"),
    "default_rates": ("currency", "counterparty"),
}
Keyed = dict[tuple[str, ...], Row]
NO_ROW, EMPTY = "∅", "—"


class Mismatch(NamedTuple):
    place: str
    expected: str
    found: str


def file_of(table: str) -> str:
    return f"{table.replace('_', '-')}.csv"


def keyed(rows: Iterable[Row], key: Sequence[str]) -> Keyed:
    """A second row with the same key is kept apart, so that it shows as a difference."""
    found: Keyed = {}
    for row in rows:
        own = tuple(row[name] for name in key)
        found[(*own, str(len(found))) if own in found else own] = row
    return found


def as_text(row: Mapping[str, Any]) -> Row:
    """An object of the API, written as the log's tables are."""
    words = {None: "", True: "yes", False: "no"}
    return {
        name: words[each] if each is None or type(each) is bool else str(each) for name, each in row.items()
    }


def first_mismatch(expected: Keyed, found: Keyed, columns: Sequence[str] | None = None) -> Mismatch | None:
    """Compare `columns`, by default those of the rows `found`. A column that a row lacks is empty."""
    for key in {**expected, **found}:
        place = " ".join(filter(None, key))
        if key not in expected or key not in found:
            return Mismatch(place, *("…" if key in rows else NO_ROW for rows in (expected, found)))
        for name in columns or found[key]:
            one, other = expected[key].get(name, ""), found[key].get(name, "")
            if one != other:
                return Mismatch(f"{place} {name}", one or EMPTY, other or EMPTY)
    return None
