"""What waits, what was corrected, and whether the public's figures are old."""

from collections.abc import Collection
from datetime import date
from typing import Any

from django.db.models import Count, F, OuterRef, Q, QuerySet, Subquery

from core import clock
from core.i18n import Message, msg
from marketdata.calendar.queries import trading_calendar
from riskparams.daily.models import EndOfDay
from riskparams.safeguards.models import HELD, Batch, Correction, Finding, Mark, State


def held() -> QuerySet[Batch]:
    """The batches that wait for staff or for a second person, the earliest day first."""
    return Batch.objects.filter(state__in=HELD).order_by("first_day", "pk")


def noteworthy() -> QuerySet[Batch]:
    """Every batch that is a correction or has had an exception, the latest first, with its `exceptions`."""
    counted = Batch.objects.annotate(exceptions=Count("findings", filter=Q(findings__is_new=True)))
    return (
        counted.filter(Q(is_correction=True) | Q(exceptions__gt=0))
        .annotate(correction_number=F("correction__number"))
        .order_by("-pk")
    )


def confirmed() -> QuerySet[Finding]:
    """The exceptions that staff have confirmed, the latest first."""
    return Finding.objects.exclude(confirmed_at=None).select_related("batch").order_by("-confirmed_at", "pk")


def in_words(batch: Batch) -> Message:
    """Where a batch stands, in a sentence for a command, a job's log or a letter."""
    facts = {"what": batch.title, "address": batch.get_absolute_url()}
    if batch.state == State.SUBMITTED:
        return msg(
            "%(what)s: this is not published until a second person approves it at %(address)s", **facts
        )
    if batch.state != State.WAITING:
        return msg("%(subject)s: %(reason)s", subject=batch.title, reason=State(batch.state).label)
    if count := batch.findings.filter(is_new=True, confirmed_at=None).count():
        return msg(
            "%(what)s: this is not published. Exceptions to mend or confirm: %(count)s. See %(address)s",
            count=count,
            **facts,
        )
    return msg(
        "%(what)s: this would change %(count)s published figures, so it waits for a reason at %(address)s",
        count=batch.count,
        **facts,
    )


def with_corrections(
    rows: QuerySet[Any], tables: Collection[str], day: str = "date", subject: str = "instrument"
) -> QuerySet[Any]:
    """Adds `correction`: the number of the last one that changed the row's subject in those tables."""
    own = {"instrument" if subject == "instrument" else "subject": OuterRef(subject)}
    marks = Mark.objects.filter(table__in=tables, date=OuterRef(day), **own).order_by("-pk")
    return rows.annotate(correction=Subquery(marks.values("correction__number")[:1]))


def corrections_of(day: date, tables: Collection[str]) -> QuerySet[Correction]:
    """The corrections that changed those tables for a day's market data, the first one first."""
    marked = Mark.objects.filter(date=day, table__in=tables).values("correction")
    return Correction.objects.filter(pk__in=marked).order_by("number")


def overdue_day(last_public: date) -> date | None:
    """The day that should have followed `last_public`, if it has been held or is over."""
    following = trading_calendar().next(last_public)
    is_held = EndOfDay.objects.filter(date__gt=last_public, finished_at__isnull=False).exists()
    return following if is_held or clock.today() > following else None
