from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from core.api import Day, Flag, Number, Routes, Text, Whole, shape
from core.forms import day_from
from valuation.fixings.models import Fixing
from valuation.fixings.queries import all_versions, current_fixings, last_fixing_day

routes = Routes("Public")

FIXING = shape(
    "Fixing",
    Fixing,
    "date deals version",
    fixing="window",
    rate=Number(about="Tenge for one dollar; null when no deal counts.", null=True),
    volume=Number(about="In dollars."),
    excluded=Whole(about="Deals that the Committee has left out."),
    replaced=Flag(about="Whether there is a later version."),
    decision=Text(about="The decision that caused this version."),
    published_at="run__published_at",
)
_LOOKUPS = {"date": "date", "from": "date__gte", "to": "date__lte"}
_QUERY = {name: Day() for name in _LOOKUPS}


def _days(request: HttpRequest) -> dict[str, Any]:
    asked = {lookup: day for name, lookup in _LOOKUPS.items() if (day := day_from(request, name))}
    return asked or {"date": last_fixing_day() or date.min}


@routes.rows("public/fixings/", FIXING, query=_QUERY)
def fixings(request: HttpRequest) -> QuerySet[Fixing]:
    """The USD/KZT fixings of `date`, or of the days `from` and `to`. By default, the latest day's."""
    return current_fixings().filter(**_days(request))


@routes.rows("public/fixings/versions/", FIXING, query=_QUERY)
def versions(request: HttpRequest) -> QuerySet[Fixing]:
    """The same days' fixings, with the versions that corrections have replaced."""
    return all_versions().filter(**_days(request))


urlpatterns = routes.patterns()
