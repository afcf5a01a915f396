"""Offering figures for publication. Every path that publishes comes through here.

`examined` checks and compares outside the write lock. `add` then puts the runs into a batch, and `close`
publishes the batch if nothing holds it. `offer` does all three.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from django.db.models import Min, Q

from audit.approvals.services import lapse
from audit.jobs.working import current_job
from audit.runs.bundles import Packed
from audit.runs.models import Run
from audit.runs.services import keep_bundle
from audit.trail.services import action, record
from core import clock
from core.access import Actor, user_of
from core.errors import Stale
from core.i18n import msg
from marketdata.importing.models import Import
from riskparams.safeguards import changes, events, findings
from riskparams.safeguards.evidence import entered_by
from riskparams.safeguards.examining import Examination, Found
from riskparams.safeguards.models import HELD, Batch, Check, Source, State
from riskparams.safeguards.services import BATCH, ON_HELD, advance

_ALWAYS = (Check.BASIS, Check.FAILURES)


@dataclass(frozen=True)
class Offer:
    """One day's unpublished runs, with what the checks found and what they would change."""

    source: Source
    day: date
    runs: Sequence[Run]
    found: Sequence[Found]
    known: dict[str, date] = field(default_factory=dict)
    """Since when each finding that is not new has stood."""
    changed: Packed | None = None
    """The public figures that would change, with those of the batch's earlier days."""
    count: int = 0
    first_day: date = date.max
    """Of those figures."""
    replaces: Sequence[int] = ()
    details: Mapping[str, Any] = field(default_factory=dict)


def offer(actor: Actor, source: Source, day: date, runs: Sequence[Run], **options: Any) -> Batch:
    """Publish the runs, or leave them waiting. The `options` are those of `examined`."""
    return submit(actor, examined(source, day, runs, **options))


def examined(
    source: Source,
    day: date,
    runs: Sequence[Run],
    *,
    into: Batch | None = None,
    by_decision: bool = False,
    also: Sequence[Found] = (),
    **details: Any,
) -> Offer:
    """Check runs that would go out alone, or as a further day of the batch `into`.

    What changes `by_decision` is no correction. `also` are findings of the caller's own.
    """
    exam = Examination(day, runs, list(into.runs.all()) if into else [], source is Source.END_OF_DAY)
    replaces = changes.replaced_runs(runs)
    found, changed = [*findings.examine(exam), *also], changes.changes_of(runs)
    known = findings.already_there(day, into) if found else {}
    if runs and not changed.rows and not changed.has_first:  # the public has these very numbers
        known |= {each.identity: known.get(each.identity, day) for each in found if each.check not in _ALWAYS}
    plain = Offer(source, day, runs, found, known, replaces=replaces, details=details)
    if by_decision or not changed.rows:
        return plain
    return changing(plain, [*changes.stored_rows(into.changes_id if into else None), *changed.rows])


def changing(plain: Offer, rows: Sequence[tuple[str, ...]]) -> Offer:
    """The offer as a correction of these public figures."""
    first = date.fromisoformat(min(row[0] for row in rows))
    return replace(plain, changed=changes.packed(rows), count=len(rows), first_day=first)


@action()
def submit(actor: Actor, offered: Offer, reason: str = "") -> Batch:
    """`add` to a new batch, and `close` it."""
    return close(actor, add(actor, offered), reason)


@action()
def add(actor: Actor, offered: Offer, into: Batch | None = None) -> Batch:
    """Put the runs into a new batch, or into one that is still being calculated."""
    job, day = current_job.get(), offered.day
    batch = _still_open(into) if into else Batch(first_day=day, made_by=user_of(actor), made_at=clock.now())
    batch.source, batch.last_day, batch.job_id = offered.source, day, job.pk if job else None
    batch.details |= offered.details
    batch.replaces = sorted({*batch.replaces, *offered.replaces})
    if offered.changed:
        batch.changes_id, batch.count, batch.is_correction = keep_bundle(offered.changed), offered.count, True
        batch.first_day = min(batch.first_day, offered.first_day)
        batch.involved = sorted({*batch.involved, *_importers(offered.replaces, day)})
    batch.save()
    batch.runs.add(*offered.runs)
    findings.keep(batch, day, offered.found, offered.known)
    _overtake(batch, offered.runs)
    return batch


@action()
def close(actor: Actor, batch: Batch, reason: str = "", note: str = "") -> Batch:
    """Publish the batch, or leave it waiting. A `reason` given beforehand serves only for a correction."""
    batch = _still_open(batch)
    batch.state = State.WAITING
    if batch.is_correction:
        batch.reason, batch.note = reason.strip(), note.strip()
    batch.save()
    advance(actor, batch)
    if batch.state in HELD:
        facts = {"what": batch.title, "count": batch.findings.filter(is_new=True).count()}
        record(actor, events.HELD, subject=f"batch {batch.pk}", reason=batch.reason, params=facts)
        for listener in ON_HELD.values():
            listener(batch)
    return batch


def _still_open(batch: Batch) -> Batch:
    batch.refresh_from_db()
    if batch.state != State.CALCULATING:
        raise Stale(msg("The day has been run again since. Look at its latest version."))
    return batch


def _overtake(batch: Batch, runs: Sequence[Run]) -> None:
    """What was waiting for the same figures can no longer be published."""
    day = batch.last_day
    same = Q(runs__in=runs)
    if batch.source == Source.BALANCING:
        same = Q(source=batch.source, details__code=batch.details["code"])
    elif batch.source != Source.CURVES:
        sources = {batch.source, Source.VALUATION} if batch.source == Source.END_OF_DAY else {batch.source}
        same |= Q(source__in=sources, first_day__lte=day, last_day__gte=day)
    set_aside(Batch.objects.filter(same).exclude(pk=batch.pk).values_list("pk", flat=True))


def set_aside(batches: Iterable[int]) -> None:
    """End those of the batches that are not settled, inside the action that overtakes them."""
    unsettled = Batch.objects.filter(pk__in=list(batches), state__in=(*HELD, State.CALCULATING))
    for pk in unsettled.values_list("pk", flat=True):
        lapse(BATCH, pk)
    unsettled.update(state=State.REPLACED)


def _importers(public: Sequence[int], day: date) -> set[int]:
    """Whoever has changed the data of that day or an earlier one since the public runs read it."""
    since = Run.objects.filter(pk__in=public).aggregate(first=Min("known_at"))["first"]
    if since is None:
        return set()
    later = Import.objects.filter(Q(imported_at__gte=since) | Q(undone_at__gte=since))
    return entered_by(later.exclude(first_day__gt=day).values_list("pk", flat=True))
