"""The one way into the register. Only the publication of a decision takes it."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from audit.trail.services import action, record
from core import clock
from core.access import Actor
from core.bulk import insert_rows
from marketdata.instruments.queries import former_codes
from riskparams.register.carrying import carry
from riskparams.register.events import VALUES_ENTERED
from riskparams.register.keys import Key
from riskparams.register.models import CountedOn, Entry
from riskparams.register.queries import mark


class NewEntry(NamedTuple):
    """Values are in the form of `catalogue.to_text`. Of two entries for the same days, the later prevails."""

    key: Key
    value: str
    effective_from: date
    last_day: date | None = None
    replaces: str = ""
    is_fallback: bool = False


@action()
def enter(actor: Actor, decision: str, entries: Sequence[NewEntry]) -> None:
    """Add a decision's values, and seal them into the audit trail."""
    before, now = mark(), clock.now()
    fields = (*Key._fields, *NewEntry._fields[1:], "recorded_at", "decision")
    insert_rows(Entry, fields, ((*key, *rest, now, decision) for key, *rest in entries))
    record(
        actor,
        VALUES_ENTERED,
        subject=decision,
        params={"count": len(entries)},
        seals=Entry.objects.filter(pk__gt=before),
    )
    carry(
        actor, Entry.objects.filter(pk__gt=before), former_codes()
    )  # a proposal may be older than a renaming


@action()
def record_units(actor: Actor, decision: str, day: date) -> None:
    """Say that the decision's limits are in the units of `day`, so that a split since then changes them."""
    CountedOn.objects.create(decision=decision, day=day)
