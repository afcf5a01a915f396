from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from core.api import BooleanField, CharField, DateField, DecimalField, IntegerField, Routes, serializer
from core.forms import day_from
from valuation.fixings.models import Fixing
from valuation.fixings.queries import all_versions, current_fixings, last_fixing_day

routes = Routes("Public")

FIXING = serializer(
    "Fixing",
    Fixing,
    "date deals version",
    fixing="window",
    rate=DecimalField(help_text="Tenge for one dollar; null when no deal counts.", allow_null=True),
    volume=DecimalField(help_text="In dollars."),
    excluded=IntegerField(help_text="Deals that the Committee has left out."),
    replaced=BooleanField(help_text="Whether there is a later version."),
    decision=CharField(help_text="The decision that caused this version."),
    published_at="run__published_at",
)
_LOOKUPS = {"date": "date", "from": "date__gte", "to": "date__lte"}
_QUERY = {name: DateField() for name in _LOOKUPS}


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
