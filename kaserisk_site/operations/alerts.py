"""What is about to go wrong, or has, without anything having failed."""

from collections.abc import Callable
from datetime import date

import holidays

from core import clock
from core.i18n import Message, msg
from marketdata.calendar.models import CalendarAmendment

CALENDAR_NOTICE_MONTH = 11  # the government decrees next year's moved days off in the autumn


def short_calendar() -> Message | None:
    """A year is covered once its moved days off are known: to the `holidays` package, or by an amendment."""
    today = clock.today()
    year = today.year + (today.month >= CALENDAR_NOTICE_MONTH)
    decreed = holidays.country_holidays("KZ", years=year).weekend_workdays
    if any(day.year >= year for day in decreed):
        return None
    if CalendarAmendment.objects.filter(date__range=(date(year, 1, 1), date(year, 12, 31))).exists():
        return None
    return msg(
        "The calendar for %(year)s holds only the regular holidays. Enter the days that the government "
        "has moved, or confirm any one day to say that there are none.",
        year=str(year),
    )


ALERTS: dict[str, Callable[[], Message | None]] = {"short_calendar": short_calendar}


def active_alerts() -> dict[str, Message]:
    """The alerts that hold now, by name."""
    return {name: message for name, alert in ALERTS.items() if (message := alert())}
