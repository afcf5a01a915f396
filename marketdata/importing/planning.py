"""Reading a file and working out what importing it would do. Nothing here writes."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import chain, islice
from typing import Any

import pandas as pd

from core.exports import as_text
from core.i18n import Message, msg
from core.registry import Registry
from marketdata.importing.cells import Codes
from marketdata.importing.comparing import Changes, compare
from marketdata.importing.declaring import ImportKind
from marketdata.importing.models import RememberedColumn
from marketdata.importing.naming import resolve_instruments
from marketdata.reading import Findings, Layout, ReadOptions, Table, UnreadableFile, read_table

SAMPLE_ROWS = 10
SAMPLE_CHANGES = 200

PREVIEW_CHECKS: Registry[Callable[[Plan], Iterable[Message]]] = Registry("check of a preview")
"""Higher layers add their warnings about what a file would change."""


@dataclass(frozen=True, eq=False)
class Plan:
    """What importing a sound file would do to the data as it is now."""

    kind: ImportKind
    table: Table
    changes: Sequence[Changes]
    warnings: Sequence[Message]

    def __bool__(self) -> bool:
        return any(self.changes) or self.kind.write is not None

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many rows are `new`, `changed`, `unchanged` and `removed`."""
        main = [each for each in self.changes if not each.rows.secondary]
        if not main:
            return {"new": len(self.table), "changed": 0, "unchanged": 0, "removed": 0}
        besides = _altered_rows([each for each in self.changes if each.rows.secondary])
        if besides:
            besides -= _altered_rows(main)
        return {
            "new": sum(len(each.new) for each in main),
            "changed": sum(len(each.changed) for each in main) + len(besides),
            "unchanged": max(sum(each.unchanged for each in main) - len(besides), 0),
            "removed": sum(len(each.removed) for each in self.changes),
        }

    @cached_property
    def days(self) -> list[date]:
        return sorted(set().union(*(each.days() for each in self.changes)))

    def fingerprint(self) -> str:
        """Equal for two plans exactly when they add the same rows and replace the same values."""
        digest = hashlib.sha256(self.kind.name.encode())
        parts = [(each.new, each.changed, each.before, each.removed) for each in self.changes]
        for frame in chain(*parts, [self.table.frame] if self.kind.write else []):
            digest.update(len(frame).to_bytes(8))
            if len(frame):
                digest.update(pd.util.hash_pandas_object(frame, index=False).to_numpy().tobytes())
        return digest.hexdigest()

    def summary(self) -> dict[str, Any]:
        """The fields of an `Import` that describe this plan."""
        return {
            **self.counts,
            "tables": [each.rows.model._meta.label_lower for each in self.changes if each],
            "days": [day.isoformat() for day in self.days],
            "first_day": min(self.days, default=None),
            "last_day": max(self.days, default=None),
            "report": self._report(),
        }

    def _report(self) -> dict[str, Any]:
        table = self.table
        shown = [name for name in table.layout.names if name in table.present]
        sample = replace(table, frame=table.frame[shown].head(SAMPLE_ROWS))
        differences = chain.from_iterable(each.differences() for each in self.changes)
        return {
            "warnings": [warning.to_json() for warning in self.warnings],
            "headers": table.headers,
            "mapping": table.mapping,
            "columns": shown,
            "sample": [[row, *map(as_text, values.values())] for row, values in sample.records()],
            "changes": [
                {"row": each.row, "key": each.key, "before": each.before, "after": each.after}
                for each in islice(differences, SAMPLE_CHANGES)
            ],
        }


def read(kind: ImportKind, data: bytes, options: ReadOptions | None = None) -> Table:
    """The file's rows, with the columns that people have mapped before. Raises `UnreadableFile`."""
    options, layout = options or ReadOptions(), _checking_instruments(kind)
    try:
        table = read_table(data, layout, options)
    except UnreadableFile as error:
        if not (remembered := _remembered(kind, error.headers, options, {})):
            raise
    else:
        if not (remembered := _remembered(kind, table.headers, options, table.mapping)):
            return table
    table = read_table(data, layout, replace(options, mapping={**remembered, **options.mapping}))
    pairs = ", ".join(f"{header} → {name}" for name, header in remembered.items())
    table.notes.append(msg("Columns read as they were mapped before: %(columns)s.", columns=pairs))
    return table


def make_plan(kind: ImportKind, table: Table) -> Plan:
    """Check the rows against the database and compare them with it. Raises `UnreadableFile`."""
    findings, codes = table.findings(), Codes()
    prepared = kind.rows(table, findings)
    findings.raise_problems(table.headers)
    changes = []
    for rows in prepared:
        changes.append(compare(rows, codes, findings))
        findings.raise_problems(table.headers)
    plan = Plan(kind, table, changes, [*table.notes, *findings.notes])
    further = [warning for check in PREVIEW_CHECKS.values() for warning in check(plan)] if plan else []
    return replace(plan, warnings=[*plan.warnings, *further])


def _checking_instruments(kind: ImportKind) -> Layout:
    """The kind's layout, extended so that unknown instruments are reported with the file's other faults."""
    layout, kinds = kind.layout, kind.instruments
    if kinds is None:
        return layout

    def finish(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
        return resolve_instruments(
            layout.finish(frame, findings) if layout.finish else frame, findings, kinds
        )

    return replace(layout, finish=finish)


def _remembered(
    kind: ImportKind, headers: Sequence[str], options: ReadOptions, found: Mapping[str, str]
) -> dict[str, str]:
    """The remembered mappings that fit these headers and would change how the file is read."""
    free = set(headers) - set(options.mapping.values())
    return {
        each.column: each.header
        for each in RememberedColumn.objects.filter(kind=kind.name).order_by("pk")
        if each.header in free
        and each.column in kind.layout.names
        and each.column not in options.mapping
        and found.get(each.column) != each.header
    }


def _altered_rows(changes: Sequence[Changes]) -> set[int]:
    return {row for each in changes for frame in (each.new, each.changed) for row in frame.index}
