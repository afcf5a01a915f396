from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from core.access import public_cached
from core.forms import day_from
from riskparams.fixings import display
from riskparams.safeguards.queries import corrections_of
from valuation.fixings.queries import all_versions, last_fixing_day


@public_cached
def fixings(request: HttpRequest) -> HttpResponse:
    asked = day_from(request)
    day = asked or last_fixing_day()
    rows = all_versions().filter(date=asked) if asked else all_versions()
    page = {
        "title": _("USD/KZT fixings"),
        "versions": display.versions_table(public=True).bind(request, rows),
        "day": day,
        "corrections": corrections_of(day, ["fixings"]) if day else (),
        "windows": display.by_window(day),
        "chart": display.history_chart(),
    }
    return render(request, "public/fixings/fixings.html", page)
