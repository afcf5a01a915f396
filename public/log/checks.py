"""Joins the log to whatever publishes, and to `kaserisk verify`."""

from collections.abc import Iterator
from functools import partial

import zstandard

from audit.trail.services import FOLLOWERS
from audit.trail.verification import integrity_check
from core.i18n import Message, msg
from public.log import days
from public.log.formats import INPUTS, digest
from public.log.models import LogEntry, PreparedDay
from public.log.services import enter_publications, tree_of
from public.log.sources import DAYS, SOURCES
from public.log.tree import Tree
from riskparams.daily.publishing import BEFORE_RELEASE

for event in {event for source in SOURCES.values() for event in source.events}:
    FOLLOWERS.add(f"public log: {event}", (frozenset([event]), partial(enter_publications, event)))
BEFORE_RELEASE.add("public log", days.prepare_all)


@integrity_check
def public_log() -> Iterator[Message]:
    """The leaves give the last signed root, and each day's public inputs are those of its entry."""
    tree, last = Tree(), None
    for last in LogEntry.objects.iterator():
        tree = tree.with_leaf(last.leaf.encode())
        if last.kind == DAYS.kind and not _has_inputs(last):
            yield msg("The public inputs of entry %(number)s of the log are damaged.", number=last.index)
    if last and tree_of(last) != tree:
        yield msg("The public log does not agree with its last checkpoint.")


def _has_inputs(entry: LogEntry) -> bool:
    try:
        return digest(days.stored_inputs(entry.source_id)) == entry.content["tables"][INPUTS]
    except (PreparedDay.DoesNotExist, zstandard.ZstdError, LookupError, ValueError):
        return False
