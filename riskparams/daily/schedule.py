"""Which days the clock and the day's files make due."""

from datetime import date, datetime, timedelta
from typing import NamedTuple

from django.conf import settings
from django.db.models import QuerySet

from audit.jobs.models import UNFINISHED, Job
from core import clock
from marketdata.calendar.queries import trading_calendar
from marketdata.formulas.calendar import TradingCalendar
from marketdata.inbox import folders
from marketdata.inbox.jobs import JOB as COLLECT_JOB
from marketdata.inbox.queries import complete_at
from riskparams.daily.history import corrected, last_day
from riskparams.daily.models import EndOfDay

CATCH_UP_DAYS = 10  # after a longer stop, staff choose which days to run
PATIENCE = timedelta(minutes=10)  # how long after its hour a run waits for files that are coming in


class DueDays(NamedTuple):
    """`key` names the occasion, so that it queues one job however often it is seen."""

    days: list[date]
    key: str


def hour_of(day: date) -> datetime:
    """When the day runs at the latest."""
    return datetime.combine(day, settings.END_OF_DAY_AT, clock.ALMATY)


def final_versions(day: date) -> QuerySet[EndOfDay]:
    """The versions that began once the day's data was in: at its hour, or when its files had come."""
    return EndOfDay.objects.filter(
        date=day, started_at__gte=min(filter(None, (hour_of(day), complete_at(day))))
    )


def due_days(now: datetime) -> DueDays | None:
    """The days to run now, in order."""
    calendar, today = trading_calendar(), now.date()
    if _files_are_coming_in(now):
        return None
    open_today = calendar.is_trading(today)
    tonight = open_today and (now >= hour_of(today) or complete_at(today) is not None)
    due = today if tonight else calendar.previous(today)
    if days := _not_run(due, calendar, tonight=tonight):
        return DueDays(days, f"schedule {due}")
    if again := _completed_since(due, calendar):
        return again
    latest = EndOfDay.objects.filter(date=due).order_by("version").last()
    if latest and latest.started_at < hour_of(due) <= now and corrected([latest]):
        return DueDays([due], f"hour {due}")  # it ran early, and more data came before its hour
    return None


def _files_are_coming_in(now: datetime) -> bool:
    """A run waits for them, but a sender that never stops cannot hold it long past its hour."""
    hour = hour_of(now.date())
    if now >= hour + PATIENCE and not final_versions(now.date()).exists():
        return False
    return bool(folders.waiting()) or Job.objects.filter(kind=COLLECT_JOB, state__in=UNFINISHED).exists()


def _not_run(due: date, calendar: TradingCalendar, *, tonight: bool) -> list[date]:
    """`due`, after any days that were missed while the server was off. A run on partial data is none."""
    if final_versions(due).exists():
        return []
    missed: list[date] = []
    if (last := last_day()) and last <= due:
        missed = calendar.between(
            calendar.next(last) if final_versions(last).exists() else last, due
        ).tolist()
    return missed if 0 < len(missed) <= CATCH_UP_DAYS else [due] if tonight else []


def _completed_since(due: date, calendar: TradingCalendar) -> DueDays | None:
    """An unpublished day whose late files have now come, and the days that have started from it."""
    recent = EndOfDay.objects.filter(date__gte=calendar.shift(due, -CATCH_UP_DAYS), date__lte=due)
    started = dict(recent.order_by("date", "version").values_list("date", "started_at"))
    published = set(recent.exclude(published_at=None).values_list("date", flat=True))
    for day in sorted(started.keys() - published):
        if (complete := complete_at(day)) and complete > started[day]:
            return DueDays([each for each in started if each >= day], f"files {day} {complete:%m-%d %X}")
    return None
