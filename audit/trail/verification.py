"""Checking the chain, and the protected tables against it.

A higher layer adds a check of its own with `@integrity_check` in its feature's `checks` module.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

from django.apps import apps
from django.core.exceptions import FieldError
from django.db import connection, transaction

from audit.trail import canonical, seals, triggers
from audit.trail.models import Event, Sealed
from core.i18n import Message, msg

Check = Callable[[], Iterable[Message]]

MOST_FAULTS = 20  # of each check: one edit can spoil every row after it
_checks: list[Check] = []


@dataclass(frozen=True)
class Verification:
    """The outcome. Faults come in the order of the chain."""

    events: int
    head: str
    faults: list[Message]

    @property
    def ok(self) -> bool:
        return not self.faults


def integrity_check(check: Check) -> Check:
    """Have `verify` call `check`, which yields a message for each row that is wrong."""
    _checks.append(check)
    return check


def verify(head: str | None = None) -> Verification:
    """Recompute everything. `head` is a hash printed earlier, which the chain must still contain."""
    with snapshot():
        checks = [_chain(), _known_head(head), _sealed_rows(), *(check() for check in _checks), _triggers()]
        faults = [fault for check in checks for fault in islice(check, MOST_FAULTS)]
        latest = Event.objects.values_list("hash", flat=True).last()
        return Verification(Event.objects.count(), latest or canonical.GENESIS, faults)


@contextmanager
def snapshot() -> Iterator[None]:
    """Read the database as it was at one moment, without holding up writers."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:  # Django would begin immediately, which takes the write lock
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")


def _chain() -> Iterator[Message]:
    number, previous = 1, canonical.GENESIS
    for event in Event.objects.iterator(chunk_size=100):
        if event.number != number:
            yield msg("Event %(number)s is missing.", number=number)
        elif event.previous_hash != previous:
            yield msg("Event %(number)s does not follow from the event before it.", number=event.number)
        if event.calculated_hash() != event.hash:
            yield msg("Event %(number)s was changed after it was recorded.", number=event.number)
        number, previous = event.number + 1, event.hash


def _known_head(head: str | None) -> Iterator[Message]:
    if head is not None and not Event.objects.filter(hash=head.strip().lower()).exists():
        yield msg("No event has the hash %(hash)s: the trail was cut short or rewritten.", hash=head)


def _sealed_rows() -> Iterator[Message]:
    covered: dict[tuple[str, str], set[int]] = defaultdict(set)
    for number, stored_seals in Event.objects.values_list("number", "seals").iterator(chunk_size=100):
        for stored in stored_seals:
            try:
                model = apps.get_model(stored["table"])
                expected = seals.sealed_digests(stored)
                actual = dict(seals.read_digests(model, stored["fields"], list(expected)))
            except (LookupError, FieldError, TypeError, ValueError, ArithmeticError):
                yield msg("The rows that event %(number)s sealed cannot be read.", number=number)
                continue
            covered[_part(model, stored["fields"])].update(expected)
            yield from _compare(model._meta.db_table, number, expected, actual)
    for model in triggers.protected_models():
        if issubclass(model, Sealed):
            yield from _unsealed(model, covered)


def _compare(
    table: str, number: int, expected: dict[int, bytes], actual: dict[int, bytes]
) -> Iterator[Message]:
    for pk, digest in expected.items():
        where = {"row": pk, "table": table, "number": number}
        if pk not in actual:
            yield msg("Row %(row)s of %(table)s, which event %(number)s recorded, is missing.", **where)
        elif actual[pk] != digest:
            yield msg("Row %(row)s of %(table)s differs from what event %(number)s recorded.", **where)


def _unsealed(model: type[Sealed], covered: dict[tuple[str, str], set[int]]) -> Iterator[Message]:
    for fields in seals.field_groups(model):
        known = covered[_part(model, fields)]
        for pk in seals.rows_holding(model, fields).values_list("pk", flat=True).iterator():
            if pk not in known:
                yield msg(
                    "Row %(row)s of %(table)s was written without an event.",
                    row=pk,
                    table=model._meta.db_table,
                )


def _part(model: type[Sealed], fields: list[str]) -> tuple[str, str]:
    return model._meta.db_table, fields[0] if fields[0] in model.set_once else ""


def _triggers() -> Iterator[Message]:
    if tables := triggers.unprotected_tables():
        yield msg(
            "The triggers that protect %(table)s are missing. `kaserisk init` restores them.",
            table=", ".join(tables),
        )
