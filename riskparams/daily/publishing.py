"""Making a day's figures public. They need no vote, but must rest on adopted parameters."""

from collections.abc import Callable, Sequence

from audit.runs.models import Run
from audit.runs.services import publish
from audit.trail.services import action, record
from core import clock
from core.access import Actor, Permission, user_of
from core.errors import InvalidInput, Refused, Stale
from core.i18n import msg
from core.registry import Registry
from riskparams.daily.events import DAY_PUBLISHED
from riskparams.daily.history import Standing, all_versions, failures_of, standing
from riskparams.daily.models import EndOfDay, StepRecord
from riskparams.daily.queries import run_kind

AFTER_RELEASE: Registry[Callable[[Actor, Sequence[Run]], None]] = Registry("listener to published days")
"""Hear of a day's runs in the transaction that publishes them."""


def may_publish_itself(version: EndOfDay) -> bool:
    """Whether it has no failure beyond those with which staff have already published the same day."""
    if version.unadopted:
        return False
    public = EndOfDay.objects.filter(date=version.date, published_at__isnull=False).order_by("version").last()
    accepted = failures_of(public) if public else []
    return set(map(repr, failures_of(version))) <= set(map(repr, accepted))


@action(Permission.RUN_CALCULATIONS)
def publish_day(actor: Actor, end_of_day_id: int, reason: str) -> EndOfDay:
    """Publish a version that has failures, saying why that is acceptable."""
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
        raise InvalidInput(msg("Give a reason for publishing a run that has failures."))
    version.published_by = user_of(actor)
    release(actor, version, reason)
    return version


def release(actor: Actor, version: EndOfDay, reason: str = "") -> None:
    """Publish the version's runs at once, but for withheld markets', inside the caller's action."""
    runs = StepRecord.objects.filter(end_of_day=version).values("runs")
    due = Run.objects.filter(pk__in=runs, published_at=None).exclude(kind__in=map(run_kind, version.withheld))
    publish(actor, fresh := list(due))
    for listener in AFTER_RELEASE.values():
        listener(actor, fresh)
    version.published_at = clock.now()
    version.save()
    facts = {"day": version.date, "version": version.version}
    record(actor, DAY_PUBLISHED, subject=f"end of day {version.date}", reason=reason, params=facts)
