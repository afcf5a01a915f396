from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from core.access import public_cached
from riskparams.shifts.queries import days_around, shifts_of
from riskparams.shifts.tables import PUBLIC_SHIFTS
from riskparams.shifts.views import day_of


@public_cached
def shifts(request: HttpRequest) -> HttpResponse:
    day = day_of(request)
    table = PUBLIC_SHIFTS.bind(request, shifts_of(day))
    context = {"title": _("Intraday shifts"), "day": day, "around": days_around(day), "shifts": table}
    return render(request, "public/shifts/day.html", context)
