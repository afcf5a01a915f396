"""Moving a batch on: confirming its exceptions, giving a correction's reason, and publishing it."""

from collections.abc import Callable, Collection
from datetime import date

from django.db.models import Max

from audit.approvals.models import Approval
from audit.approvals.services import ApprovalKind, request_approval, second_person_needed
from audit.jobs.services import enqueue
from audit.runs.services import publish
from audit.runs.tables import RESULT_TABLES
from audit.trail.services import action, record
from core import clock
from core.access import SYSTEM, Actor, Permission, user_of
from core.errors import InvalidInput, Refused, Stale, required_reason
from core.i18n import msg
from core.registry import Registry
from marketdata.instruments.queries import ids_by_code
from riskparams.daily.history import changed_days
from riskparams.safeguards import changes, events
from riskparams.safeguards.data_checks import RESUMES
from riskparams.safeguards.evidence import entered_by
from riskparams.safeguards.models import Batch, Check, Correction, Finding, Mark, State

LOOK_AGAIN = "look_again"

PUBLISHERS: Registry[Callable[[Actor, Batch], object]] = Registry("publisher of a source")
"""By `Source`: what makes a batch public, inside the action that decides to."""
ON_HELD: Registry[Callable[[Batch], None]] = Registry("listener to held figures")
ON_CORRECTED: Registry[Callable[[Actor, Correction], None]] = Registry("listener to corrections")


@action(Permission.RUN_CALCULATIONS)
def confirm(
    actor: Actor, batch_id: int, reason: str, *, note: str = "", only: Collection[int] | None = None
) -> Batch:
    """Confirm the exceptions, or `only` some, and give a correction its reason and its public `note`.

    The batch is published if that was all that held it and no second person is needed.
    """
    batch, reason = Batch.objects.get(pk=batch_id), required_reason(reason)
    _require_waiting(batch)
    holding = batch.findings.filter(is_new=True, confirmed_at=None)
    chosen = list(holding.filter(pk__in=only) if only else holding)
    if only and len(chosen) < len(set(only)):
        raise InvalidInput(msg("One of the chosen exceptions is not waiting here. Look at the page again."))
    user = user_of(actor)
    if chosen:
        _mark_confirmed(actor, batch, chosen, reason)
    if batch.is_correction and not (only and holding.exists()):
        batch.reason, batch.note = reason, note.strip() or batch.note
        record(
            actor, events.PROPOSED, subject=f"batch {batch.pk}", reason=reason, params={"what": batch.title}
        )
    batch.involved = sorted({*batch.involved, *([user.pk] if user else [])})
    batch.details["confirmed_by"] = user and user.pk
    batch.save()
    advance(actor, batch)
    return batch


def advance(actor: Actor, batch: Batch) -> None:
    """Take a waiting batch as far as it can go, inside an action."""
    new = batch.findings.filter(is_new=True)
    if new.filter(confirmed_at=None).exists() or (batch.is_correction and not batch.reason):
        return
    if not (batch.is_correction or new.filter(is_own=True).exists()) or not second_person_needed():
        _publish(actor, batch)
        return
    if batch.is_correction:
        summary = msg(
            "A correction of %(count)s published figures. %(what)s.", count=batch.count, what=batch.title
        )
    else:
        summary = msg("Exceptions that rest on the confirming person's own data. %(what)s.", what=batch.title)
    involved = [*batch.involved, *([batch.made_by_id] if batch.is_correction and batch.made_by_id else [])]
    batch.state = State.SUBMITTED
    batch.save()
    address = batch.get_absolute_url()
    request_approval(
        actor, BATCH, batch.pk, summary, reason=reason_of(batch), involved=involved, address=address
    )


def publish_runs(actor: Actor, batch: Batch) -> None:
    """The publisher of a source that has nothing but runs."""
    publish(actor, batch.runs.all())


def reason_of(batch: Batch) -> str:
    """Why it may be published: a correction's reason, or those with which its exceptions were confirmed."""
    given = (
        batch.findings.exclude(confirmed_at=None).order_by("confirmed_at").values_list("reason", flat=True)
    )
    return batch.reason or " ".join(dict.fromkeys(given))


def _require_waiting(batch: Batch) -> None:
    if batch.state == State.REPLACED:
        raise Stale(msg("The day has been run again since. Look at its latest version."))
    if batch.state != State.WAITING:
        raise Refused(msg("Nothing waits for staff here: %(state)s.", state=State(batch.state).label))
    first = batch.versions.order_by("date").first()
    judged = (
        batch.is_correction or batch.findings.filter(is_new=True).exclude(check_name=Check.FAILURES).exists()
    )
    if (
        first
        and judged
        and max(changed_days(first.started_at, batch.last_day), default=date.min) >= first.date
    ):
        raise Stale(msg("This day's market data has changed since the run. Run it again to take that in."))


def _mark_confirmed(actor: Actor, batch: Batch, chosen: list[Finding], reason: str) -> None:
    user, links = user_of(actor), Finding.imports.through.objects.filter(finding__batch=batch)
    own = [
        each
        for each in set(links.values_list("import_id", flat=True))
        if user and user.pk in entered_by([each])
    ]
    resting = set(links.filter(import_id__in=own).values_list("finding_id", flat=True))
    for finding in chosen:
        finding.confirmed_by, finding.confirmed_at, finding.reason = actor.username, clock.now(), reason
        finding.is_own = finding.pk in resting
    Finding.objects.bulk_update(chosen, ["confirmed_by", "confirmed_at", "reason", "is_own"], batch_size=200)
    record(
        actor,
        events.CONFIRMED,
        subject=f"batch {batch.pk}",
        after={"exceptions": [finding.words for finding in chosen]},
        reason=reason,
        params={"what": batch.title, "count": len(chosen)},
    )


def _publish(actor: Actor, batch: Batch) -> None:
    runs = list(batch.runs.filter(published_at=None).order_by("pk"))
    if batch.is_correction and changes.replaced_runs(runs) != batch.replaces:
        raise Stale(msg("The published figures have changed since this was calculated. Calculate it again."))
    batch.state, batch.published_at = State.PUBLISHED, clock.now()
    batch.save()
    correction = _record_correction(actor, batch) if batch.is_correction else None
    PUBLISHERS[batch.source](actor, batch)
    if correction:
        for listener in ON_CORRECTED.values():
            listener(actor, correction)
    behind = Finding.objects.filter(batch__state=State.WAITING, confirmed_at=None)
    if behind.filter(key__in=[f"{RESUMES}{version.pk}" for version in batch.versions.all()]).exists():
        enqueue(SYSTEM, LOOK_AGAIN, key="waiting days")


def _record_correction(actor: Actor, batch: Batch) -> Correction:
    correction = Correction.objects.create(
        number=Correction.objects.aggregate(last=Max("number", default=0))["last"] + 1,
        batch=batch,
        **{
            name: getattr(batch, name)
            for name in ("source", "first_day", "last_day", "note", "changes_id", "count")
        },
        published_at=clock.now(),
    )
    ids = ids_by_code()
    Mark.objects.bulk_create(
        Mark(
            correction=correction,
            date=date.fromisoformat(day),
            table=table,
            subject=subject,
            instrument_id=ids.get(subject)
            if table not in RESULT_TABLES or RESULT_TABLES[table].ids
            else None,
        )
        for day, table, subject in sorted({row[:3] for row in changes.stored_rows(batch.changes_id)})
    )
    record(
        actor,
        events.CORRECTED,
        subject=f"correction {correction.number}",
        after={"changes": batch.changes_id, "note": batch.note},
        reason=batch.reason,
        params={"number": correction.number, "what": batch.title, "count": batch.count},
        seals=[correction, correction.marks.all()],
    )
    return correction


def _approved(actor: Actor, approval: Approval) -> None:
    _publish(actor, Batch.objects.get(pk=int(approval.subject), state=State.SUBMITTED))


def _declined(actor: Actor, approval: Approval) -> None:
    Batch.objects.filter(pk=int(approval.subject)).update(state=State.DECLINED)


BATCH = ApprovalKind("figures", msg("Figures to publish"), _approved, _declined)
