"""Checking the chain, and the protected tables against it.

A higher layer adds a check of its own with `@integrity_check` in its feature's `checks` module.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from inspect import signature
from itertools import islice
from typing import TypeVar

from django.apps import apps
from django.core.exceptions import FieldError
from django.db import connection, transaction
from django.db.models import Min

from audit.trail import canonical, seals, triggers
from audit.trail.models import Event, Sealed
from core.i18n import Message, msg

Check = TypeVar("Check", bound=Callable[..., Iterable[Message]])

MOST_FAULTS = 20  # of each check: one edit can spoil every row after it
_checks: list[Callable[[datetime | None], Iterable[Message]]] = []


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
    """Have `verify` call `check(since)`, which yields a message for each row that is wrong.

    It may leave out what was recorded before `since`, unless that is None. A check with little to read
    need not take the argument.
    """
    _checks.append(check if signature(check).parameters else lambda _since: check())
    return check


def verify(head: str | None = None, *, since: datetime | None = None) -> Verification:
    """Recompute everything, or only what was recorded from the moment `since` on.

    `head` is a hash printed earlier, which the chain must still contain. A row that no event has sealed is
    looked for in the whole history either way.
    """
    with snapshot():
        first = _first_number(since)
        others = (check(since) for check in _checks)
        checks = [_chain(first), _known_head(head), _sealed_rows(first), *others, _triggers()]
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


def _first_number(since: datetime | None) -> int:
    """The last event before `since` is checked again, since the newer ones hang from it."""
    if since is None:
        return 1
    newer = Event.objects.filter(at__gte=since).aggregate(first=Min("number"))["first"]
    older = Event.objects.filter(number__lt=newer) if newer else Event.objects.all()
    return older.values_list("number", flat=True).last() or 1


def _chain(first: int) -> Iterator[Message]:
    number, previous, events = first, canonical.GENESIS, Event.objects.all()
    if first > 1:
        events = events.filter(number__gte=first)
        previous = events.values_list("previous_hash", flat=True)[0]
    for event in events.iterator(chunk_size=100):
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


class _Ids:
    """A set of ids as ranges, which stays small because ids follow one another."""

    def __init__(self) -> None:
        self._starts: list[int] = []
        self._ends: list[int] = []

    def add(self, first: int, last: int) -> None:
        low, high = bisect_right(self._ends, first - 2), bisect_right(self._starts, last + 1)
        self._starts[low:high] = [min([first, *self._starts[low:high]])]
        self._ends[low:high] = [max([last, *self._ends[low:high]])]

    def __contains__(self, pk: int) -> bool:
        after = bisect_right(self._starts, pk)
        return after > 0 and pk <= self._ends[after - 1]


def _sealed_rows(first: int) -> Iterator[Message]:
    covered: dict[tuple[str, str], _Ids] = defaultdict(_Ids)
    sealing = Event.objects.exclude(seals=[]).values_list("number", "seals")
    for number, stored_seals in sealing.iterator(chunk_size=100):
        for stored in stored_seals:
            try:
                model = apps.get_model(stored["table"])
                expected = seals.sealed_digests(stored) if number >= first else {}
                actual = dict(seals.read_digests(model, stored["fields"], list(expected)))
                for start, end in stored["ids"]:
                    covered[_part(model, stored["fields"])].add(start, end)
            except (LookupError, FieldError, TypeError, ValueError, ArithmeticError):
                yield msg("The rows that event %(number)s sealed cannot be read.", number=number)
                continue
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


def _unsealed(model: type[Sealed], covered: dict[tuple[str, str], _Ids]) -> Iterator[Message]:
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
            "The triggers that protect %(table)s are missing, altered or switched off. "
            "`kaserisk init` restores them.",
            table=", ".join(tables),
        )
