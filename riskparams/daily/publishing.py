"""Making a day's figures public. They need no vote, but must rest on adopted parameters."""

from collections.abc import Callable, Sequence

from audit.runs.models import Run
from audit.runs.services import publish
from audit.trail.services import action, record
from core import clock
from core.access import Actor, Permission
from core.errors import InvalidInput, Refused, Stale
from core.i18n import msg
from core.registry import Registry
from riskparams.daily.events import DAY_PUBLISHED
from riskparams.daily.history import Standing, all_versions, failures_of, standing
from riskparams.daily.models import Cause, EndOfDay, StepRecord
from riskparams.daily.queries import run_kind
from riskparams.safeguards import offering
from riskparams.safeguards.data_checks import imports_behind
from riskparams.safeguards.examining import Found
from riskparams.safeguards.models import Batch, Check, Source, State
from riskparams.safeguards.services import PUBLISHERS, confirm, reason_of
from valuation.fixings.runs import FIXINGS

AFTER_RELEASE: Registry[Callable[[Actor, Sequence[Run]], None]] = Registry("listener to published days")
"""Hear of a day's runs in the transaction that publishes them."""
BEFORE_RELEASE: Registry[Callable[[Sequence[Run]], None]] = Registry("preparation of days")
"""See a day's unpublished runs outside the write lock, to prepare what would take long inside it."""


def examined(version: EndOfDay, runs: Sequence[Run] = (), into: Batch | None = None) -> offering.Offer:
    """Check a version before it is published. `runs` are any of its runs that are already at hand."""
    at_hand = {run.pk: run for run in runs}
    due = [at_hand.get(run.pk, run) for run in _due(version)]
    for prepare in BEFORE_RELEASE.values():
        prepare(due)
    by_decision = version.cause == Cause.DECISION and not into and not imports_behind(version.date)
    failures = [_failures(version)] if _has_new_failures(version) else []
    return offering.examined(
        Source.END_OF_DAY, version.date, due, into=into, by_decision=by_decision, also=failures
    )


@action(Permission.RUN_CALCULATIONS)
def publish_day(actor: Actor, end_of_day_id: int, reason: str, note: str = "") -> EndOfDay:
    """Confirm all that holds a version. It is published, unless it then waits for a second person."""
    version = all_versions().get(pk=end_of_day_id)
    match standing(version):
        case Standing.REPLACED:
            raise Stale(msg("The day has been run again since. Look at its latest version."))
        case Standing.PUBLISHED:
            raise Refused(msg("This version is already published."))
        case Standing.RUNNING | Standing.INTERRUPTED:
            raise Refused(msg("A run that has not finished cannot be published."))
        case Standing.BLOCKED:
            names = sorted({name for names in version.unadopted.values() for name in names})
            raise Refused(
                msg(
                    "Nothing that rests on illustrative defaults can be published. "
                    "The Committee must first adopt: %(names)s.",
                    names=", ".join(names),
                )
            )
    if not reason.strip():
        raise InvalidInput(msg("Give a reason for publishing a run that has failures or exceptions."))
    if (batch := version.batches.first()) is None:  # release 1.0.0 left it waiting
        batch = offering.add(actor, examined(version))
        batch.versions.add(version)
        batch = offering.close(actor, batch)
    if batch.state != State.PUBLISHED:
        confirm(actor, batch.pk, reason, note=note)
    return all_versions().get(pk=end_of_day_id)


def _due(version: EndOfDay) -> list[Run]:
    """Its unpublished runs, but for withheld markets'. Fixings have a way out of their own."""
    runs = StepRecord.objects.filter(end_of_day=version).values("runs")
    apart = [FIXINGS.name, *map(run_kind, version.withheld)]
    return list(Run.objects.filter(pk__in=runs, published_at=None).exclude(kind__in=apart).order_by("pk"))


def _has_new_failures(version: EndOfDay) -> bool:
    """Whether it has any beyond those with which staff have already published the same day."""
    public = EndOfDay.objects.filter(date=version.date, published_at__isnull=False).order_by("version").last()
    accepted = failures_of(public) if public else []
    return not set(map(repr, failures_of(version))) <= set(map(repr, accepted))


def _failures(version: EndOfDay) -> Found:
    failures = failures_of(version)
    message = msg(
        "The run has failures: %(count)s. The first is: %(subject)s %(reason)s",
        count=len(failures),
        **failures[0]._asdict(),
    )
    return Found(
        Check.FAILURES, "", message, f"failures {version.pk}", {"address": version.get_absolute_url()}, ()
    )


def _release(actor: Actor, batch: Batch) -> None:
    for version in batch.versions.order_by("date"):
        publish(actor, fresh := _due(version))
        for listener in AFTER_RELEASE.values():
            listener(actor, fresh)
        version.published_at, version.published_by_id = clock.now(), batch.details.get("confirmed_by")
        version.save()
        facts = {"day": version.date, "version": version.version}
        record(
            actor, DAY_PUBLISHED, subject=f"end of day {version.date}", reason=reason_of(batch), params=facts
        )


PUBLISHERS.add(Source.END_OF_DAY, _release)
