"""Where two bundles differ."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

RELATIVE_NOISE = 1e-10  # processors and library versions differ in the last bits of a float
ABSOLUTE_NOISE = 1e-13


@dataclass(frozen=True)
class Difference:
    """The first place where one part of the results differs, and how many of its values do."""

    place: str
    stored: str
    replayed: str
    count: int = 1


def differences(stored: Any, replayed: Any, place: str = "") -> Iterator[Difference]:
    """What differs by more than float noise."""
    if type(stored) is not type(replayed):
        yield Difference(place, _brief(stored), _brief(replayed))
    elif isinstance(stored, Mapping | pd.DataFrame):
        if isinstance(stored, pd.DataFrame):
            yield from _in_arrays(stored.index.to_numpy(), replayed.index.to_numpy(), f"{place}.index")
        for key in dict.fromkeys([*stored, *replayed]):
            yield from differences(stored.get(key), replayed.get(key), f"{place}.{key}".lstrip("."))
    elif isinstance(stored, list | tuple) and len(stored) == len(replayed):
        for position, pair in enumerate(zip(stored, replayed, strict=True)):
            yield from differences(*pair, f"{place}[{position}]")
    elif isinstance(stored, np.ndarray | pd.Series | float):
        yield from _in_arrays(np.asarray(stored), np.asarray(replayed), place)
    elif stored is not replayed and stored != replayed:
        yield Difference(place, _brief(stored), _brief(replayed))


def without_additions(replayed: Mapping[str, Any], stored: Mapping[str, Any]) -> dict[str, Any]:
    """`replayed` with only the parts that `stored` has, and at any depth only its tables' columns."""

    def trimmed(new: Any, old: Any) -> Any:
        if isinstance(new, dict) and isinstance(old, dict):
            return {name: trimmed(part, old.get(name)) for name, part in new.items()}
        both_tables = isinstance(new, pd.DataFrame) and isinstance(old, pd.DataFrame)
        return new.drop(columns=new.columns.difference(old.columns)) if both_tables else new

    return {name: trimmed(part, stored[name]) for name, part in replayed.items() if name in stored}


def of_instrument(results: Mapping[str, Any], code: str) -> dict[str, pd.DataFrame]:
    """The tables among `results` that have rows, without the rows of other instruments."""
    tables = {
        name: part[part["instrument"] == code].reset_index(drop=True) if "instrument" in part else part
        for name, part in results.items()
        if isinstance(part, pd.DataFrame)
    }
    return {name: table for name, table in tables.items() if len(table)}


def _in_arrays(stored: np.ndarray, replayed: np.ndarray, place: str) -> Iterator[Difference]:
    if stored.shape != replayed.shape or stored.dtype.kind != replayed.dtype.kind:
        yield Difference(
            place, f"{stored.dtype}{list(stored.shape)}", f"{replayed.dtype}{list(replayed.shape)}"
        )
        return
    if stored.dtype.kind == "f":
        same = np.isclose(stored, replayed, RELATIVE_NOISE, ABSOLUTE_NOISE, equal_nan=True)
    elif stored.dtype.kind == "O":
        pairs = zip(stored.flat, replayed.flat, strict=True)
        same = np.array([not any(differences(*pair)) for pair in pairs], bool).reshape(stored.shape)
    else:
        same = (stored == replayed) | (pd.isna(stored) & pd.isna(replayed))
    if not np.all(same):
        first = np.unravel_index(np.argmin(same), stored.shape)
        where = f"{place}{list(map(int, first)) or ''}"
        yield Difference(where, _brief(stored[first]), _brief(replayed[first]), int(np.sum(~same)))


def _brief(value: Any) -> str:
    return str(value)[:120]
