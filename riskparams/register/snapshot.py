"""One market's values on one day, and the rule that the narrowest subject wins. No database is needed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.numbers import Floats
from riskparams.catalogue import CATALOGUE, Value
from riskparams.register.keys import Key


class InForce(NamedTuple):
    """A value and where it comes from. `decision` is empty for a value that is only supposed."""

    key: Key
    value: Value
    decision: str = ""
    effective_from: date | None = None
    last_day: date | None = None


@lru_cache(maxsize=1024)
def _details(tenor: int, qualifier: str) -> tuple[tuple[int, str], ...]:
    return tuple(dict.fromkeys(((tenor, qualifier), (tenor, ""), (0, qualifier), (0, ""))))


class Snapshot:
    """Answers with the value in force, else the catalogue's default, which it then notes in `unadopted`."""

    def __init__(
        self, market: str, day: date, values: Iterable[InForce] = (), former: Mapping[str, str] | None = None
    ) -> None:
        self.market, self.day = market, day
        self._former = former or {}
        """Today's code by each former one. Either finds a value."""
        self.unadopted: set[str] = set()
        """Parameters whose illustrative default was read. Nothing that rests on one may be published."""
        self._values: dict[str, dict[tuple[object, ...], InForce]] = {}
        for each in values:
            key = self._as_named_now(each.key)
            own = each if key is each.key else each._replace(key=key)
            self._values.setdefault(key.parameter, {})[key[2:]] = own

    def _as_named_now(self, key: Key) -> Key:
        return (
            key._replace(instrument=self._former[key.instrument]) if key.instrument in self._former else key
        )

    def find(
        self,
        name: str,
        *,
        instrument: str = "",
        group: str = "",
        participant: str = "",
        tenor: int | None = None,
        qualifier: str = "",
    ) -> InForce | None:
        """The narrowest value: a participant's before everyone's, then instrument, group and market."""
        if values := self._values.get(name):
            instrument = self._former.get(instrument, instrument)
            for who in (participant, "") if participant else ("",):
                for subject in (
                    ("", instrument, who) if instrument else (),
                    (group, "", who) if group else (),
                    ("", "", who),
                ):
                    for detail in _details(tenor or 0, qualifier) if subject else ():
                        if found := values.get(subject + detail):
                            return found
        return None

    def value(
        self,
        name: str,
        *,
        instrument: str = "",
        group: str = "",
        participant: str = "",
        tenor: int | None = None,
        qualifier: str = "",
    ) -> Value | None:
        """The value as people see it; None where there is neither a value nor a default."""
        found = self.find(
            name,
            instrument=instrument,
            group=group,
            participant=participant,
            tenor=tenor,
            qualifier=qualifier,
        )
        if found:
            return found.value
        definition = CATALOGUE[name]
        if definition.is_illustrative(self.market):
            self.unadopted.add(name)
        return definition.default

    def number(
        self,
        name: str,
        *,
        instrument: str = "",
        group: str = "",
        participant: str = "",
        tenor: int | None = None,
        qualifier: str = "",
    ) -> float:
        """The value in formula units; NaN where there is none."""
        value = self.value(
            name,
            instrument=instrument,
            group=group,
            participant=participant,
            tenor=tenor,
            qualifier=qualifier,
        )
        return np.nan if value is None else CATALOGUE[name].to_formula(value)

    def array(
        self,
        name: str,
        codes: Iterable[str],
        *,
        groups: Mapping[str, str] | None = None,
        participant: str = "",
        tenor: int | None = None,
    ) -> Floats:
        """`number` for each instrument. `groups` maps a bond's code to its group's."""
        codes, groups = list(codes), groups or {}
        if codes and not any(each.key.instrument or each.key.group for each in self.entries(name)):
            return np.full(len(codes), self.number(name, participant=participant, tenor=tenor))
        return np.array(
            [
                self.number(
                    name, instrument=code, group=groups.get(code, ""), participant=participant, tenor=tenor
                )
                for code in codes
            ],
            dtype=float,
        )

    def entries(self, name: str) -> Sequence[InForce]:
        """Every value of one parameter, whatever its subject."""
        return list(self._values.get(name, {}).values())

    def by_instrument(self, name: str) -> dict[str, Value]:
        """The values set for single instruments and for every participant."""
        return {
            each.key.instrument: each.value
            for each in self.entries(name)
            if each.key == Key(name, self.market, instrument=each.key.instrument) and each.key.instrument
        }

    def supposing(self, changes: Mapping[Key, Value | None]) -> Snapshot:
        """A copy in which `changes` hold. None lifts a subject's own value."""
        changes = {self._as_named_now(key): value for key, value in changes.items()}
        kept = (
            each for values in self._values.values() for each in values.values() if each.key not in changes
        )
        supposed = (InForce(key, value) for key, value in changes.items() if value is not None)
        return Snapshot(self.market, self.day, [*kept, *supposed], self._former)
