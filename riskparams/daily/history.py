"""Which days have been run, and where each stands."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date, datetime

from django.db.models import Exists, Max, Min, OuterRef, Q, QuerySet

from audit.jobs.models import JobState
from core import clock
from core.i18n import Labelled, Message, msg
from marketdata.importing.models import Import
from marketdata.importing.queries import days_touched
from riskparams.catalogue import Market
from riskparams.daily.declaring import Failure
from riskparams.daily.models import EndOfDay

LASTING = (
    "instruments",
    "t-plus",
    "baskets",
    "constituents",
    "splits",
    "calendar",
    "base-rate",
    "mci",
    "futures-terms",
)
"""The kinds of import whose rows bear on every day from their own date on."""
TRADING = ("prices", "deals", "orders", "repo-deals", "external-quotes", "placements")
"""The kinds that report a day's own trading."""
PUBLISHED_LATE = (
    *("reference", "official-rates", "tonia", "sofr", "tci"),
    *("government-yields", "curve-parameters", "swap-rates"),
)
"""The kinds whose value for a day often comes only on the next. The one before it serves until then."""


class Standing(Labelled):
    RUNNING = "running", msg("Running")
    INTERRUPTED = "interrupted", msg("Interrupted")
    BLOCKED = "blocked", msg("Rests on illustrative defaults")
    WAITING = "waiting", msg("Waits for staff")
    PUBLISHED = "published", msg("Published")
    REPLACED = "replaced", msg("Replaced")


def all_versions() -> QuerySet[EndOfDay]:
    """Every version of every day, newest first, with `replaced` set where a later one has finished."""
    later = EndOfDay.objects.filter(date=OuterRef("date"), version__gt=OuterRef("version"))
    versions = EndOfDay.objects.annotate(replaced=Exists(later.filter(finished_at__isnull=False)))
    return versions.select_related("job", "published_by").order_by("-date", "-version")


def latest_versions() -> QuerySet[EndOfDay]:
    """Each day's highest version, newest first."""
    later = EndOfDay.objects.filter(date=OuterRef("date"), version__gt=OuterRef("version"))
    return all_versions().filter(~Exists(later))


def standing(version: EndOfDay) -> Standing:
    """Where a version from `all_versions` stands."""
    if getattr(version, "replaced", False):
        return Standing.REPLACED
    if version.finished_at is None:
        return Standing.RUNNING if version.job.state == JobState.RUNNING else Standing.INTERRUPTED
    if version.published_at:
        return Standing.PUBLISHED
    return Standing.BLOCKED if version.unadopted else Standing.WAITING


def failures_of(version: EndOfDay) -> list[Failure]:
    """The failures of all steps, in their order."""
    return [
        Failure(subject, Message.from_json(reason))
        for step in version.steps.all()
        for subject, reason in step.failures
    ]


def stale_days() -> list[date]:
    """The days that started from a state since recalculated: all from the first one run before its past."""
    finished = EndOfDay.objects.filter(finished_at__isnull=False)
    days = list(finished.values_list("date").annotate(last=Max("pk")).order_by("date"))
    for position in range(1, len(days)):
        if days[position][1] < days[position - 1][1]:
            return [day for day, _ in days[position:]]
    return []


def last_day() -> date | None:
    """The latest day that has been run."""
    return EndOfDay.objects.aggregate(last=Max("date"))["last"]


def days_applying_from(day: date) -> tuple[date, date] | None:
    """The first and last of the days run whose figures apply on `day` or later."""
    span = EndOfDay.objects.filter(applies_on__gte=day).aggregate(first=Min("date"), last=Max("date"))
    return (span["first"], span["last"]) if span["first"] else None


def corrected(versions: Collection[EndOfDay]) -> list[EndOfDay]:
    """Those of the versions whose market data an import has added to or corrected since they began."""
    if not versions:
        return []
    since = min(version.started_at for version in versions)
    own, lasting, ahead = (
        days_touched(since, kinds)
        for kinds in ((*TRADING, *PUBLISHED_LATE, *LASTING, "dividends"), LASTING, ["dividends"])
    )

    def changes(version: EndOfDay) -> Iterator[datetime]:
        yield own.get(version.date, since)
        yield from (at for day, at in lasting.items() if day <= version.applies_on)
        if version.applies_on >= clock.today():  # a dividend declared later was not known on a past day
            yield from (at for day, at in ahead.items() if day >= version.applies_on)

    return [version for version in versions if max(changes(version)) > version.started_at]


def changed_days(since: datetime, until: date, *, public: bool = False) -> dict[date, list[int]]:
    """The days up to `until` that should be run again, each with the imports after `since` that call for it.

    A late value of a daily series, or a new instrument, does not call for it; a corrected one does. With
    `public`, a day's published version is judged, and not its latest.
    """
    imports = Import.objects.filter(Q(imported_at__gt=since) | Q(undone_at__gt=since), first_day__lte=until)
    imports = imports.filter(kind__in=(*TRADING, *PUBLISHED_LATE, *LASTING)).defer("report")
    only_adds = Q(kind__in=(*PUBLISHED_LATE, "instruments"), changed=0, removed=0, undone_at=None)
    if not (entries := list(imports.exclude(only_adds))):
        return {}
    first = min(entry.first_day or until for entry in entries)
    versions = EndOfDay.objects.filter(date__range=(first, until))
    versions = versions.exclude(published_at=None) if public else versions.exclude(finished_at=None)
    started, found = dict(versions.values_list("date").annotate(Max("started_at"))), defaultdict(list)
    for entry in entries:
        at, days = entry.undone_at or entry.imported_at, set(entry.touched_days)
        onward = min(days) if entry.kind in LASTING else date.max
        for day, moment in started.items():
            if moment < at and (day in days or day >= onward):
                found[day].append(entry.pk)
    return dict(found)


def adoption_advice(version: EndOfDay) -> list[Message]:
    """What is not published for want of adopted parameters, and what to do about it."""
    markets = [Market(market).label for market in version.unadopted | version.withheld]
    if not markets:
        return []
    causes = [
        msg("%(market)s: its figures rest on illustrative defaults, and are not published.", market=market)
        for market in markets
    ]
    if version.applies_on < clock.today():
        remedy = msg(
            "A decision cannot reach back to %(day)s, when these figures apply. Propose opening values from "
            "that day, publish them, and run the day again.",
            day=version.applies_on,
        )
    else:
        remedy = msg(
            "Propose the market's fundamental parameters or its review. Publishing the decision runs the day "
            "again."
        )
    return [*causes, remedy]
