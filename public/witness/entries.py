"""The log as the witness has read it: entries, their tables, and the register that the notices make."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property, lru_cache
from typing import Any

from core.i18n import Message, msg
from public.log.formats import CODES, FORM, INPUTS, Leaf, Row, digest, read_table
from public.witness.rows import as_text
from public.witness.site import Fault, Site
from public.workings.inputs import PublicInputs
from riskparams.catalogue import CATALOGUE
from riskparams.register.keys import Key
from riskparams.register.snapshot import InForce, Snapshot

TOO_NEW = msg("The site uses a later release of kaserisk than this witness. Upgrade the witness.")
KEPT_TABLES = 32


@dataclass(frozen=True, eq=False)
class Entry:
    index: int
    leaf: Leaf

    @property
    def kind(self) -> str:
        return self.leaf["kind"]

    @property
    def about(self) -> dict[str, Any]:
        return self.leaf["about"]

    @property
    def label(self) -> Message:
        words = [self.about.get(name) for name in ("decision", "market", "date", "family", "instrument")]
        return msg(
            "entry %(number)s (%(value)s)",
            number=self.index,
            value=" ".join(filter(None, [self.kind, *words])),
        )


class Log:
    def __init__(self, site: Site, leaves: Sequence[bytes]) -> None:
        self.site, self.entries = site, [Entry(at, json.loads(leaf)) for at, leaf in enumerate(leaves)]
        if any(entry.leaf["form"] > FORM for entry in self.entries):
            raise Fault(TOO_NEW)
        self.present: dict[str, str] = {}
        """Today's code by each former one. Every row is read under today's."""
        for each in self.of("renaming"):
            old, new = each.about["former_code"], each.about["instrument"]
            self.present = {
                code: new if now == old else now for code, now in {**self.present, old: old}.items()
            }
        self.content = lru_cache(KEPT_TABLES)(self._content)

    def of(self, kind: str, **about: Any) -> list[Entry]:
        """The entries of a kind that say this, in order."""
        return [each for each in self.entries if each.kind == kind and about.items() <= each.about.items()]

    def current(self, kind: str, **about: Any) -> dict[str, Entry]:
        """The highest version of each date, in order of date."""
        ordered = sorted(self.of(kind, **about), key=lambda each: (each.about["date"], each.about["version"]))
        return {each.about["date"]: each for each in ordered}

    def shifts_of(self, day: Entry) -> list[Entry]:
        same = {name: day.about[name] for name in ("market", "date", "version")}
        return sorted(self.of("shift", **same), key=lambda each: each.about["revision"])

    def rows(self, entry: Entry, name: str) -> list[Row]:
        return self.named_now(read_table(self.content(entry, name)))

    def named_now(self, rows: list[Row]) -> list[Row]:
        for row in rows if self.present else ():
            row.update({name: self.present[row[name]] for name in CODES if row.get(name) in self.present})
        return rows

    def served(self, route: str, **query: Any) -> list[Row]:
        return self.named_now([as_text(row) for row in self.site.rows(route, **query)])

    def inputs(self, day: Entry) -> PublicInputs:
        return PublicInputs.read(self.content(day, INPUTS)).renamed(self.present)

    def _content(self, entry: Entry, name: str) -> bytes:
        content = self.site.get(f"/log/{entry.index}/{name}")
        if digest(content) != entry.leaf["tables"][name]:
            raise Fault(
                msg(
                    "The table %(name)s has changed since it was logged in %(entry)s.",
                    name=name,
                    entry=entry.label,
                )
            )
        return content

    @cached_property
    def _values(self) -> list[tuple[Entry, list[Row]]]:
        return [
            (entry, sorted(self.rows(entry, "values.csv"), key=lambda row: int(row["position"])))
            for entry in self.of("notice")
        ]

    def in_force(self, day: str, known_at: str | None = None) -> list[Row]:
        """Of each key's values that cover the day, the last to take effect, then the last published."""
        known = datetime.fromisoformat(known_at) if known_at else None
        covering = (
            row | {"decision": entry.about["decision"]}
            for entry, rows in self._values
            if not known or datetime.fromisoformat(entry.leaf["published_at"]) <= known
            for row in rows
            if row["effective_from"] <= day <= (row["last_day"] or day)
        )
        latest = {_key(row): row for row in sorted(covering, key=lambda row: row["effective_from"])}
        return [row for row in latest.values() if row["value"]]

    def parameters(self, day: Entry) -> Snapshot:
        """Those in force for a day's figures, as they were known when it was calculated."""
        market, applies_on = day.about["market"], day.about["applies_on"]
        rows = (row for row in self.in_force(applies_on, day.about["known_at"]) if row["market"] == market)
        return Snapshot(market, date.fromisoformat(applies_on), _loaded(rows))


def _key(row: Row) -> Key:
    subject = row["group"], row["instrument"], ""
    return Key(row["parameter"], row["market"], *subject, int(row["tenor"]), row["qualifier"])


def _loaded(rows: Iterable[Row]) -> Iterable[InForce]:
    for row in rows:
        if row["parameter"] not in CATALOGUE:
            raise Fault(TOO_NEW)
        yield InForce(_key(row), CATALOGUE[row["parameter"]].load(row["value"]), row["decision"])
