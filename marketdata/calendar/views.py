from datetime import date
from itertools import groupby
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from core import clock
from core.access import Permission, actor_of, allow
from core.forms import DayField, ReasonField, day_from, form_page
from core.tables import Column, Table
from marketdata.calendar.queries import confirmation_of, days_of_year, trading_calendar
from marketdata.calendar.services import amend_calendar, confirm_calendar, confirmable_years
from marketdata.formulas.calendar import HOLIDAY_YEARS
from marketdata.importing.forms import yes_or_no
from marketdata.importing.listing import DATE, staff_links

UNUSUAL_DAYS = Table(
    "calendar",
    [
        DATE,
        Column("trading", _("Trading day")),
        Column("reason", _("Reason"), lambda day: day.reason or _("Working weekend")),
        Column("amended", _("Amended by staff")),
    ],
    row_class=lambda day: "warn" if day.amended else "",
)


class AmendmentForm(forms.Form):
    day = DayField(label=_("Date"))
    trading = yes_or_no(_("Trading day"))
    reason = ReasonField(max_length=200)


@allow(Permission.READ)
def year_page(request: HttpRequest, year: int | None = None) -> HttpResponse:
    year = clock.today().year if year is None else year
    if year not in HOLIDAY_YEARS:
        raise Http404
    days = days_of_year(year, get_language() or "en")
    months = [list(month) for _number, month in groupby(days, lambda day: day.date.month)]
    context = {
        "title": _("Trading calendar"),
        "year": year,
        "years": [each for each in range(year - 2, year + 3) if each in HOLIDAY_YEARS],
        "table": UNUSUAL_DAYS.bind(request, [day for day in days if day.unusual]),
        "months": [(month[0].date, range(month[0].date.weekday()), month) for month in months],
        "weekdays": WEEKDAYS_ABBR.values(),
        "trading_days": sum(day.trading for day in days),
        "confirmation": confirmation_of(year),
        "confirmable": year in confirmable_years(),
        "today": clock.today(),
        "links": staff_links(request, "calendar", (reverse("calendar:amend"), _("Open or close a day")))[
            ::-1
        ],
    }
    return render(request, "marketdata/calendar/year.html", context)


@allow(Permission.EDIT_MARKET_DATA)
def amend(request: HttpRequest) -> HttpResponse:
    def save(values: dict[str, Any]) -> str:
        amend_calendar(actor_of(request), **values)
        return _page_of(values["day"])

    day = day_from(request)
    return form_page(
        request,
        AmendmentForm,
        save,
        title=_("Open or close a day"),
        intro=_(
            "Every later calculation uses the amended calendar. Stored runs keep the one that they used."
        ),
        done=_("Saved."),
        back=_page_of(day),
        initial={"day": day, "trading": "no" if trading_calendar().is_trading(day) else "yes"} if day else {},
    )


@allow(Permission.EDIT_MARKET_DATA)
@require_POST
def confirm(request: HttpRequest, year: int) -> HttpResponse:
    confirm_calendar(actor_of(request), year)
    return redirect("calendar:year", year)


def _page_of(day: date | None) -> str:
    if day and day.year in HOLIDAY_YEARS:
        return reverse("calendar:year", args=[day.year])
    return reverse("calendar:this_year")
