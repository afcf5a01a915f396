from datetime import date

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from core import clock
from core.access import Permission, allow
from core.forms import day_from
from marketdata.calendar.queries import trading_calendar
from riskparams.futures import queries, tables

PAGE = "riskparams/futures/page.html"


@allow(Permission.READ)
def contracts(request: HttpRequest) -> HttpResponse:
    day = _day(request)
    page = {
        "table": tables.CONTRACTS.bind(request, queries.priced_contracts(day)),
        "unspecified": queries.unspecified(day, day),
    }
    return render(request, PAGE, {"title": _("Futures"), "kind": "futures", "day": day, **page})


@allow(Permission.READ)
def constituents(request: HttpRequest) -> HttpResponse:
    day = _day(request)
    table = tables.CONSTITUENTS.bind(request, queries.constituents_on(day))
    return render(request, PAGE, {"title": _("Futures"), "kind": "constituents", "day": day, "table": table})


def _day(request: HttpRequest) -> date:
    return day_from(request) or trading_calendar().on_or_after(clock.today())
