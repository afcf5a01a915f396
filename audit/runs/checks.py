"""Has `verify` check every stored bundle against its name, and every row of results against its run."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.db.models import Exists, F, Max, OuterRef, Q, QuerySet

from audit.runs.models import Run, StoredBundle
from audit.runs.services import load_results, read_stored
from audit.runs.tables import RESULT_TABLES, ResultTable, tables_of
from audit.trail.verification import integrity_check
from core import clock
from core.errors import Refused
from core.i18n import Message, msg

DAMAGED = (Refused, StoredBundle.DoesNotExist)


def runs_to_check(since: datetime | None) -> QuerySet[Run]:
    """Every run; or for a short check, those stored or published `since` and those in force."""
    runs = Run.objects.order_by("pk")
    if since is None:
        return runs
    begun = runs.filter(published_at__isnull=False, applies_on__lte=clock.today(), as_of__lt=F("applies_on"))
    in_force = Q(applies_on__gte=begun.aggregate(last=Max("applies_on", default=clock.today()))["last"])
    return runs.filter(Q(created_at__gte=since) | Q(published_at__gte=since) | in_force)


@integrity_check
def bundles_match_their_names(since: datetime | None = None) -> Iterator[Message]:
    """A run's seal covers the names of its bundles, and a name covers the content."""
    sound: set[str] = set()
    for number, *digests in runs_to_check(since).values_list("pk", "inputs_id", "results_id"):
        try:
            for digest in set(digests) - sound:
                read_stored(digest)
                sound.add(digest)
        except DAMAGED:
            yield msg("The stored inputs or results of run %(number)s are damaged.", number=number)


@integrity_check
def rows_follow_from_results(since: datetime | None = None) -> Iterator[Message]:
    """The rows that pages and programs read must be exactly those that the sealed results give."""
    for run in runs_to_check(since).iterator():
        if tables := tables_of(run.kind):
            try:
                results = load_results(run)
                expected = [table.tally(run, table.expected(run, results)) for table in tables]
            except DAMAGED:
                continue  # the check of bundles names it
            for table, rows in zip(tables, expected, strict=True):
                yield from compare_rows(table, run, table.rows_of(run), required=rows, allowed=rows)
    for table in RESULT_TABLES.values():
        if since is None:
            owner = Run.objects.filter(pk=OuterRef("run"), kind__in=table.kinds)
            strays = table.model.objects.filter(~Exists(owner))
        else:
            strays = table.model.objects.filter(run__in=runs_to_check(since).exclude(kind__in=table.kinds))
        for row in strays.values_list("pk", flat=True).iterator():
            yield stray_row(table, row)


def compare_rows(
    table: ResultTable, run: Run, rows: QuerySet[Any], *, required: Counter[Any], allowed: Counter[Any]
) -> Iterator[Message]:
    """Name the table and the run if `rows` lack one that is `required`, or have one that is not `allowed`."""
    where = {"table": table.model._meta.db_table, "number": run.pk}
    try:
        found = table.stored_tally(rows)
    except (TypeError, ValueError, ArithmeticError):
        yield msg("The rows of %(table)s for run %(number)s cannot be read.", **where)
        return
    missing, added = (required - found).total(), (found - allowed).total()
    if missing or added:
        yield msg(
            "The rows of %(table)s differ from the results of run %(number)s. "
            "Edited: %(edited)s. Deleted: %(deleted)s. Added: %(added)s.",
            **where,
            edited=min(missing, added),
            deleted=max(missing - added, 0),
            added=max(added - missing, 0),
        )


def stray_row(table: ResultTable, row: int) -> Message:
    return msg(
        "Row %(row)s of %(table)s belongs to no calculation.", row=row, table=table.model._meta.db_table
    )
