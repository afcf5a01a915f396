from django.db.models import QuerySet

from public.log.formats import ORIGIN
from public.log.models import LogEntry
from public.log.sources import NOTICES
from riskparams.register.models import Entry


def entry_of(kind: str, source_id: int) -> LogEntry | None:
    return LogEntry.objects.filter(kind=kind, source_id=source_id).first()


def notice_entry(decision: str) -> LogEntry | None:
    values = Entry.objects.filter(decision=decision).values("pk")
    return LogEntry.objects.filter(kind=NOTICES.kind, source_id__in=values).first()


def notice_checkpoint(decision: str) -> str | None:
    entry = notice_entry(decision)
    return entry.checkpoint if entry else None


def origins() -> QuerySet[LogEntry]:
    """The entries with which the log began, and each time began again, the latest first."""
    return LogEntry.objects.filter(kind=ORIGIN).order_by("-index")
