"""Joins the log to whatever publishes, and to `kaserisk verify`."""

from collections.abc import Iterator

import zstandard

from audit.runs.events import RUNS_PUBLISHED
from audit.trail.services import FOLLOWERS
from audit.trail.verification import integrity_check
from core.i18n import Message, msg
from marketdata.instruments.events import RENAMED
from public.log import days
from public.log.formats import INPUTS, digest
from public.log.models import LogEntry, PreparedDay
from public.log.services import enter_publications, tree_of
from public.log.sources import DAYS
from public.log.tree import Tree
from riskparams.daily.publishing import BEFORE_RELEASE
from riskparams.register.events import VALUES_CARRIED, VALUES_ENTERED
from riskparams.safeguards.events import CORRECTED
from valuation.prices.events import BALANCING_PRICE_ADJUSTED

_PUBLISHING = (RUNS_PUBLISHED, VALUES_ENTERED, VALUES_CARRIED, RENAMED, CORRECTED, BALANCING_PRICE_ADJUSTED)
FOLLOWERS.add("public log", (frozenset(kind.name for kind in _PUBLISHING), enter_publications))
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
