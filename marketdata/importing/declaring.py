"""How a feature declares a kind of file, in its `imports` module.

The simplest kind names a model whose fields are the file's columns:

    ImportKind("splits", msg("Splits"), Layout([...], key=("instrument", "date")), model=Split)

Any other gives `prepare(table, findings)`, which checks the file against the database, reports through
`findings`, and returns the `Rows` to store. It writes nothing: it also runs for previews.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TypeVar

import pandas as pd
from django.db import models

from core.access import Actor, Permission
from core.errors import InvalidInput
from core.i18n import Message, msg
from core.registry import Registry
from marketdata.importing.models import Import
from marketdata.reading import Findings, Layout, Table

Listener = TypeVar("Listener", bound=Callable[[Actor, Import], object])

IMPORT_KINDS: Registry[ImportKind] = Registry("kind of import")
LISTENERS: list[tuple[Collection[str], Callable[[Actor, Import], object]]] = []


@dataclass(frozen=True, eq=False)
class Rows:
    """What a file says about one model: each row is added, or replaces the stored one with the same `key`.

    The frame keeps the file's row numbers as its index. Its columns that are fields of the model are stored,
    and an empty cell takes the field's default. A foreign key holds a code: the related row's `code`, or else
    its instrument's. That row may come from earlier `Rows` of the same file.
    """

    model: type[models.Model]
    frame: pd.DataFrame
    key: Sequence[str]
    _: KW_ONLY
    kept: Collection[str] = ()
    """Columns that only new rows take; stored rows keep their own. Usually `absent(table)`."""
    replaces: Sequence[str] = ()
    """Part of the key, such as a schedule's bond: its stored rows that the file lacks are removed."""
    day: str = "date"
    """The column, if there is one, that says which days the import touches, beside `effective_from`."""
    secondary: bool = False
    """These rows add to the file's main ones, and are not counted on their own."""


@dataclass(frozen=True, eq=False)
class ImportKind:
    """A kind of file. Making one registers it for the pages, the API, `ingest`, templates and the manual."""

    name: str
    label: Message
    layout: Layout
    _: KW_ONLY
    help: Message | str = ""
    model: type[models.Model] | None = None
    prepare: Callable[[Table, Findings], Sequence[Rows]] | None = None
    instruments: Collection[str] | None = None
    """The kinds that the `instrument` column may name, by code or ISIN. None leaves the column unchecked."""
    write: Callable[[Actor, Table], tuple[int, Sequence[Message]]] | None = None
    """Acts on a file that is not stored, in the transaction. Says how many rows were new, and what ensued."""
    permission: Permission = Permission.EDIT_MARKET_DATA
    confidential: bool = False
    """Its rows, problems and original file are only for those who may see positions."""

    def __post_init__(self) -> None:
        IMPORT_KINDS.add(self.name, self)

    def rows(self, table: Table, findings: Findings) -> Sequence[Rows]:
        """What the file says, model by model."""
        if self.prepare:
            return self.prepare(table, findings)
        return [Rows(self.model, table.frame, self.layout.key, kept=absent(table))] if self.model else []


def absent(table: Table) -> frozenset[str]:
    """The layout's columns that the file does not have, and so says nothing about."""
    return frozenset(table.layout.names) - table.present


def import_kind(name: str) -> ImportKind:
    """The kind of that name, written with hyphens or underscores."""
    for kind in IMPORT_KINDS.values():
        if kind.name.replace("_", "-") == name.lower().replace("_", "-"):
            return kind
    raise InvalidInput(
        msg(
            "There is no kind of file “%(name)s”. The kinds are: %(kinds)s.",
            name=name,
            kinds=", ".join(sorted(IMPORT_KINDS)),
        )
    )


def reading_permission(entry: Import) -> Permission:
    """What it takes to see an import's content. Its name and counts need only `READ`."""
    is_confidential = entry.kind in IMPORT_KINDS and IMPORT_KINDS[entry.kind].confidential
    return Permission.SEE_POSITIONS if is_confidential else Permission.READ


def after_import(*kinds: str) -> Callable[[Listener], Listener]:
    """Call `listener(actor, record)` when an import of these kinds (or of any) changes data, or is undone.

    It runs in the import's transaction, after the rows are written, so it should only make a small change or
    queue a job. `record.touched_days` says which days changed.
    """

    def register(listener: Listener) -> Listener:
        LISTENERS.append((kinds, listener))
        return listener

    return register


def notify(actor: Actor, record: Import) -> None:
    """Call the listeners of the record's kind."""
    for kinds, listener in LISTENERS:
        if not kinds or record.kind in kinds:
            listener(actor, record)
