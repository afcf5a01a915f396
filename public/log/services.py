"""Adding to the log. Every entry is signed as it is written, and only on top of what the key has signed."""

from collections.abc import Iterable
from datetime import datetime
from functools import partial
from typing import Any

from django.db import transaction

from audit.trail.transactions import serialised
from core import clock
from core.errors import InvalidInput
from core.i18n import Labelled, msg
from public.log import days, signing
from public.log.formats import FORM, LOST, ORIGIN, Leaf, canonical
from public.log.models import LogEntry
from public.log.notes import Checkpoint, Signer, Verifier
from public.log.sources import DAYS, SOURCES, moment
from public.log.tree import Tree


class Cause(Labelled):
    """Why the log took a new origin."""

    FIRST = "first", msg("The log began.")
    RESTORED = "restored", msg("The database was restored from a copy, so later entries may be missing.")
    NEW_KEY = "new_key", msg("The signing key was replaced.")
    DAMAGED = "damaged", msg("The stored log no longer agreed with its last checkpoint.")


def enter_publications(event: str | None = None, *, at_upgrade: bool = False) -> None:
    """Give an entry to whatever has none, of all that is published or of what a kind of `event` publishes."""
    sources = [source for source in SOURCES.values() if event is None or event in source.events]
    with serialised(savepoint=False):
        if waiting := _waiting(sources):
            log = _Log()
            if log.is_new:  # whatever the earlier log has lost is entered again
                waiting = _waiting(SOURCES.values())
            for at, source, row in sorted(waiting, key=lambda each: each[0]):
                digests, renamings = source.digests(row)
                leaf = _leaf(source.kind, at, source.about(row), digests)
                if renamings and digests:
                    leaf["renamings"] = renamings
                if at_upgrade:
                    leaf["at_upgrade"] = True
                log.append(row.pk, leaf)


def open_log(*, restored: bool = False) -> None:
    """Begin the log or check its key, and enter what was published without it. Safe to repeat."""
    for run in DAYS.waiting():
        days.prepared(run)
    with serialised():
        _Log(restored=restored)
        enter_publications(at_upgrade=True)


def tree_of(entry: LogEntry) -> Tree | None:
    """The tree up to an entry; None unless the entry's own key has signed just that."""
    try:
        tree = Tree.from_edge(entry.index + 1, bytes.fromhex(entry.edge))
        signed = Checkpoint.open(entry.checkpoint, Verifier.parse(entry.key))
    except (InvalidInput, ValueError):
        return None
    return tree if (signed.size, signed.root) == (tree.size, tree.root) else None


def _waiting(sources: Iterable[Any]) -> list[tuple[datetime, Any, Any]]:
    return [(source.at(row), source, row) for source in sources for row in source.waiting()]


def _leaf(kind: str, at: datetime, about: dict[str, Any], tables: dict[str, str]) -> Leaf:
    return {"form": FORM, "kind": kind, "published_at": moment(at), "about": about, "tables": tables}


class _Log:
    """The end of the log, inside a transaction.

    Where going on could contradict a checkpoint that is already out, it takes a new origin and says why.
    Publishing never stops for the log's sake.
    """

    signer: Signer
    tree: Tree
    is_new = False

    def __init__(self, *, restored: bool = False) -> None:
        last = LogEntry.objects.last()
        if last is None:
            self._begin(Cause.RESTORED if restored else Cause.FIRST, None)
            return
        self.signer, tree = signing.signer(last.key.partition("+")[0]), tree_of(last)
        if restored or signing.has_lost_entries(self.signer.verifier.name):
            self._begin(Cause.RESTORED, last)
        elif tree is None:
            self._begin(Cause.DAMAGED, last)
        elif str(self.signer.verifier) != last.key:
            self._begin(Cause.NEW_KEY, last)
        else:
            self.tree = tree

    def _begin(self, cause: Cause, last: LogEntry | None) -> None:
        self.signer, self.is_new = signing.signer(signing.new_origin()), True
        present = set(LogEntry.objects.values_list("index", flat=True))
        gap = canonical(_leaf(LOST, clock.now(), {}, {}))
        LogEntry.objects.bulk_create(
            LogEntry(index=index, kind=LOST, source_id=index, leaf=gap)
            for index in range(last.index if last else 0)
            if index not in present
        )
        self.tree = Tree.of(leaf.encode() for leaf in LogEntry.objects.values_list("leaf", flat=True))
        about = {"key": str(self.signer.verifier), "cause": cause.value, "previous_key": last and last.key}
        self.append(self.tree.size, _leaf(ORIGIN, clock.now(), about, {}))

    def append(self, source_id: int, leaf: Leaf) -> None:
        text, origin = canonical(leaf), self.signer.verifier.name
        self.tree = tree = self.tree.with_leaf(text.encode())
        entry = LogEntry.objects.create(
            index=tree.size - 1,
            kind=leaf["kind"],
            source_id=source_id,
            leaf=text,
            edge=b"".join(tree.edge).hex(),
            checkpoint=self.signer.sign(str(Checkpoint(origin, tree.size, tree.root))),
            key=str(self.signer.verifier),
        )
        transaction.on_commit(partial(signing.remember, entry, origin))
