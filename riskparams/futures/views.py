from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from core import clock
from core.access import Permission, allow
from core.forms import day_from
from riskparams.futures import queries, tables

PAGE = "riskparams/futures/page.html"


@allow(Permission.READ)
def contracts(request: HttpRequest) -> HttpResponse:
    day = day_from(request) or clock.today()
    page = {
        "table": tables.CONTRACTS.bind(request, queries.priced_contracts(day)),
        "unspecified": queries.unspecified(day, day),
    }
    return render(request, PAGE, {"title": _("Futures"), "kind": "futures", "day": day, **page})


@allow(Permission.READ)
def constituents(request: HttpRequest) -> HttpResponse:
    day = day_from(request) or clock.today()
    table = tables.CONSTITUENTS.bind(request, queries.constituents_on(day))
    return render(request, PAGE, {"title": _("Futures"), "kind": "constituents", "day": day, "table": table})
