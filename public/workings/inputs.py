"""The public inputs of a market's day, and their permanent form: a line of canonical JSON for the market,
then one for each instrument. Rates are fractions, and a number that is missing is null, and infinity is
the largest float.
"""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from core.numbers import Floats
from public.log.formats import canonical
from riskparams.formulas.step_rule import CARRIED, LAST_DAY, State

MARGIN, RATES = "margin", "rates"
"""The two kinds of series: an instrument's margin rate, and its interest-rate risk at each key tenor."""


@dataclass(frozen=True)
class PublicInputs:
    market: dict[str, Any]
    codes: list[str] = field(default_factory=list)
    columns: dict[str, Any] = field(default_factory=dict)
    """Arrays with the instruments on their last axis, under names such as `margin.deviation`."""

    def write(self) -> bytes:
        """A column that is the same for every instrument is written once, under `common`."""
        lists = {name: _plain(values.T) for name, values in self.columns.items()}
        common = {name: each[0] for name, each in lists.items() if each and each.count(each[0]) == len(each)}
        own = {name: each for name, each in lists.items() if name not in common}
        rows = zip(self.codes, *own.values(), strict=True)
        lines = [
            _plain(self.market) | {"common": common},
            *(dict(zip(["code", *own], row, strict=True)) for row in rows),
        ]
        return "".join(f"{canonical(line)}\n" for line in lines).encode()

    @classmethod
    def read(cls, content: bytes, only: Collection[str] | None = None) -> PublicInputs:
        """All of the instruments, or those of `only` that are there."""
        market = json.loads(content[: content.index(b"\n")])
        common = market.pop("common")
        if only is None:
            lines = content.splitlines()[1:]
        else:
            found = (content.find(f'"code":{canonical(code)}'.encode()) for code in sorted(only))
            lines = [
                content[content.rfind(b"\n", 0, at) : content.index(b"\n", at)] for at in found if at > 0
            ]
        rows = [common | json.loads(line) for line in lines]
        codes = [row.pop("code") for row in rows]
        return cls(market, codes, {name: array([row[name] for row in rows]).T for name in (rows or [{}])[0]})

    def renamed(self, present: Mapping[str, str]) -> PublicInputs:
        """The same under today's codes. `present` gives them by the former ones."""
        if not present:
            return self

        def named_now(codes: Iterable[str]) -> list[str]:
            return [present.get(code, code) for code in codes]

        market, columns = dict(self.market), dict(self.columns)
        if "members" in market:
            market["members"] = {
                present.get(code, code): named_now(held) for code, held in market["members"].items()
            }
            market["dividends"] = [[*named_now(row[:1]), *row[1:]] for row in market["dividends"]]
        if "contract.underlying" in columns:
            columns["contract.underlying"] = array(named_now(columns["contract.underlying"]))
        return PublicInputs(market, named_now(self.codes), columns)

    def group(self, prefix: str) -> dict[str, Any]:
        """The columns named `prefix.…`, by the rest of their names."""
        parts = ((name.partition("."), values) for name, values in self.columns.items())
        return {name: values for (first, _dot, name), values in parts if first == prefix}

    def frame(self, prefix: str) -> pd.DataFrame:
        return pd.DataFrame(self.group(prefix), index=pd.Index(self.codes, dtype=str))

    def step(self, series: str, at: Any) -> Step:
        """What the margin engine read for the series at `at`."""
        read = {name: values[at] for name, values in self.group(series).items()}
        rows = {name: read[name][None] for name in LAST_DAY}
        return Step(
            State(*(read[f"{name}_before"].copy() for name in CARRIED)),
            rows["deviation"],
            rows["may_jump"] == 1,
            *(rows[name] for name in ("days_ahead", "duration", "curve_volatility")),
        )


class Step(NamedTuple):
    """One day of the margin engine, shaped (1, series), and the state before it."""

    before: State
    deviation: Floats
    may_jump: Any
    days_ahead: Any
    duration: Floats
    curve_volatility: Floats


@dataclass
class Recalculated:
    results: Mapping[str, Any] = field(default_factory=dict)
    """In the form of the market's own run."""
    states: list[tuple[str, Any, State]] = field(default_factory=list)
    """Where the engine left each kind of series, at which positions of its columns."""


def named(prefix: str, columns: Mapping[Any, Any] | pd.DataFrame) -> dict[str, Any]:
    return {f"{prefix}.{name}": np.asarray(values) for name, values in columns.items()}


def steps_of(state: pd.DataFrame | None, subjects: Sequence[str]) -> dict[str, Floats]:
    """What a run's stored state says of these series' last day."""
    known = pd.DataFrame() if state is None else state
    rows = known.reindex(index=list(subjects), columns=[*CARRIED, *LAST_DAY])
    return {str(name): values.to_numpy(float) for name, values in rows.items()}


def stacked(lines: Sequence[Mapping[str, Floats]]) -> dict[str, Floats]:
    """The `steps_of` each key tenor, as (key tenors, instruments)."""
    return {name: np.array([line[name] for line in lines]) for name in lines[0]}


def array(values: Any) -> Any:
    """JSON values as an array, in which null is NaN."""
    found = np.array(values)
    if found.dtype.kind == "U":
        return found.astype(object)
    return np.array(values, float) if found.dtype == object else found


def numbers(value: Any) -> Any:
    """JSON with NaN for null."""
    if isinstance(value, dict):
        return {name: numbers(each) for name, each in value.items()}
    return list(map(numbers, value)) if isinstance(value, list) else np.nan if value is None else value


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        if value.dtype.kind == "f":
            return np.where(np.isnan(value), np.array(None), np.nan_to_num(value).astype(object)).tolist()
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(name): _plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, float):
        return None if np.isnan(value) else float(np.nan_to_num(value))
    return value.item() if isinstance(value, np.generic) else str(value) if isinstance(value, date) else value
