"""Has `verify` check the rows that shifts added to the daily tables against their calculations."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from django.db.models import Exists, OuterRef

from audit.runs.checks import DAMAGED, compare_rows, runs_to_check, stray_row
from audit.runs.services import inputs_of, load_results
from audit.trail.verification import integrity_check
from core.i18n import Message
from riskparams.daily.storing import TABLES
from riskparams.formulas.shifts.family import Family
from riskparams.shifts.models import Revision
from riskparams.shifts.runs import SHIFT

_REVISED = [table for table in TABLES.values() if table.is_revised]


@integrity_check
def shifted_rows_follow_from_results(since: datetime | None = None) -> Iterator[Message]:
    """A revision must have each row that its shift changed, and none that its calculation did not give."""
    within = {} if since is None else {"run__in": runs_to_check(since)}
    moves_before: dict[tuple[int, int], int] = {}
    for revision in Revision.objects.filter(**within).select_related("run", "calculation").order_by("pk"):
        run, own = revision.run, (revision.run_id, revision.family_id)
        try:
            family = Family.from_bundle(inputs_of(SHIFT, revision.calculation))
            after = load_results(revision.calculation)
        except DAMAGED:
            continue  # the check of bundles names it
        before = replace(family, moves=family.moves[: moves_before.get(own, 0)]).frames
        moves_before[own] = len(family.moves)
        for table in _REVISED:
            was, now = (table.tally(run, table.columns(frames)) for frames in (before, after))
            rows = table.rows_of(run, revision.number)
            yield from compare_rows(table, run, rows, required=now - was, allowed=now)
    made = Revision.objects.filter(run=OuterRef("run"), number=OuterRef("revision"))
    for table in _REVISED:
        strays = table.model.objects.filter(~Exists(made), **within).exclude(revision=0)
        yield from (stray_row(table, row) for row in strays.values_list("pk", flat=True).iterator())
