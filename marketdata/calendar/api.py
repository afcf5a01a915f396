from typing import Any

from django.http import Http404, HttpRequest
from django.utils.translation import get_language

from core.access import Permission, actor_of
from core.api import BooleanField, CharField, DateField, Routes, serializer
from marketdata.calendar.queries import days_of_year
from marketdata.calendar.services import amend_calendar, confirm_calendar
from marketdata.calendar.views import AmendmentForm
from marketdata.formulas.calendar import HOLIDAY_YEARS

routes = Routes("Market data")


@routes.rows(
    "calendar/<int:year>/",
    serializer(
        "CalendarDay", date=DateField(), trading=BooleanField(), amended=BooleanField(), reason=CharField()
    ),
)
def days(request: HttpRequest, year: int) -> list[Any]:
    """Every day of a year in the trading calendar."""
    if year not in HOLIDAY_YEARS:
        raise Http404
    return days_of_year(year, get_language() or "en")


@routes.post("calendar/amend/", None, Permission.EDIT_MARKET_DATA, body=AmendmentForm)
def amend(request: HttpRequest, **values: Any) -> None:
    """Open or close a day."""
    amend_calendar(actor_of(request), **values)


@routes.post("calendar/<int:year>/confirm/", None, Permission.EDIT_MARKET_DATA)
def confirm(request: HttpRequest, year: int) -> None:
    """Record that the year was checked against the Government's decrees and no more days have moved."""
    confirm_calendar(actor_of(request), year)


urlpatterns = routes.patterns()
