"""Many rows of one subject folded into one, for tables that would otherwise fill the disk.

Subjects whose rows have the same keys share a *layout*. A layout has a *slot* for each of those rows, which
holds the row's key and, for each of its numbers, a position. A subject's *pack* holds the numbers themselves.
Numbers that agree for every subject of a layout share one position.

A released migration calls `pack`, so its arguments and what it returns keep their meaning.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np


class Packed(NamedTuple):
    slots: list[tuple[Any, ...]]
    """A layout's number, the slot's place in it, its key, and the positions of its numbers."""
    packs: list[tuple[Any, int, tuple[Any, ...]]]
    """A subject, its layout's number, and its numbers."""


def pack(
    columns: Mapping[str, Sequence[Any]], subject: str, keys: Sequence[str], numbers: Sequence[str]
) -> Packed:
    """Fold rows, which are given by column. Each subject's rows keep their order."""
    row_keys = list(zip(*(columns[name] for name in keys), strict=True))
    rows_of = defaultdict(list)
    for row, owner in enumerate(columns[subject]):
        rows_of[owner].append(row)
    layouts = defaultdict(list)
    for owner, rows in rows_of.items():
        layouts[tuple(map(row_keys.__getitem__, rows))].append(owner)

    values = [np.array(columns[name], dtype=object) for name in numbers]
    packed = Packed([], [])
    for layout, (layout_keys, owners) in enumerate(layouts.items()):
        by_slot = np.array([rows_of[owner] for owner in owners]).T
        positions: dict[tuple[Any, ...], int] = {}
        for place, (key, slot_rows) in enumerate(zip(layout_keys, by_slot, strict=True)):
            found = (positions.setdefault(tuple(each[slot_rows].tolist()), len(positions)) for each in values)
            packed.slots.append((layout, place, *key, *found))
        cells = zip(*positions, strict=True)
        packed.packs.extend((owner, layout, own) for owner, own in zip(owners, cells, strict=True))
    return packed
