"""What is about to go wrong, or has, without anything having failed."""

from collections.abc import Callable
from datetime import date, timedelta

import holidays
from django.conf import settings

from audit.verifying.queries import standing_fault
from core import clock
from core.i18n import Message, msg
from marketdata.calendar.models import CalendarAmendment
from marketdata.calendar.queries import is_confirmed, trading_calendar
from marketdata.importing.models import Import
from marketdata.inbox import folders
from marketdata.inbox.queries import unmended
from marketdata.instruments.models import Instrument
from marketdata.reading.problems import listed
from riskparams.daily.models import EndOfDay
from riskparams.daily.schedule import final_versions

CALENDAR_NOTICE_MONTH = 11  # the government decrees next year's moved days off in the autumn


def late_end_of_day() -> Message | None:
    """The last trading day whose run has had its time to finish is not published on its whole data."""
    calendar = trading_calendar()
    started_by = clock.now() - timedelta(minutes=settings.END_OF_DAY_MINUTES)
    day = started_by.date()
    due = (
        calendar.on_or_before(day) if started_by.time() >= settings.END_OF_DAY_AT else calendar.previous(day)
    )
    if final_versions(due).exclude(published_at=None).exists() or not _has_published():
        return None
    return msg("The end-of-day run for %(day)s is late: its figures are not published yet.", day=due)


def short_calendar() -> Message | None:
    """A year is covered once its moved days off are known: to the `holidays` package, or by an amendment."""
    if not (Import.objects.exists() or Instrument.objects.exists()):
        return None
    today = clock.today()
    year = today.year + (today.month >= CALENDAR_NOTICE_MONTH)
    if is_confirmed(year):
        return None
    decreed = holidays.country_holidays("KZ", years=year).weekend_workdays
    if any(day.year >= year for day in decreed):
        return None
    if CalendarAmendment.objects.filter(date__range=(date(year, 1, 1), date(year, 12, 31))).exists():
        return None
    return msg(
        "The calendar for %(year)s holds only the regular holidays. Enter the days that the government "
        "has moved, or confirm on the calendar's page that none have.",
        year=str(year),
    )


def inbox() -> Message | None:
    """The inbox cannot be used, or holds a file that it will never take."""
    if strays := folders.strays():
        return msg("%(name)s is in no kind's folder, so it is not imported.", name=listed(strays, 3))
    return folders.trouble()


def failed_files() -> Message | None:
    """Files of the last week that failed, and that nobody has seen to."""
    names = list(dict.fromkeys(map(str, unmended())))
    return msg("The file %(name)s could not be imported.", name=listed(names, 3)) if names else None


def failed_verification() -> Message | None:
    """A check of the records found a fault, and none as thorough has passed since."""
    if fault := standing_fault():
        return msg(
            "The verification of %(day)s found a fault in the records.",
            day=fault.at.astimezone(clock.ALMATY).date(),
        )
    return None


def _has_published() -> bool:
    """Until a first day is out, nobody waits for the next."""
    return EndOfDay.objects.exclude(published_at=None).exists()


ALERTS: dict[str, Callable[[], Message | None]] = {
    "late_end_of_day": late_end_of_day,
    "short_calendar": short_calendar,
    "inbox": inbox,
    "failed_files": failed_files,
    "failed_verification": failed_verification,
}
PAGES = {
    "inbox": "inbox:arrivals",
    "failed_files": "inbox:arrivals",
    "failed_verification": "verifying:page",
    "late_end_of_day": "daily:days",
    "short_calendar": "calendar:this_year",
}
"""Where each alert is seen to."""


def active_alerts() -> dict[str, Message]:
    """The alerts that hold now, by name."""
    return {name: message for name, alert in ALERTS.items() if (message := alert())}
