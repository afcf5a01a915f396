from datetime import date
from typing import Any

from django.db.models import OuterRef, QuerySet, Subquery
from django.http import HttpRequest

from core.api import BooleanField, CharField, DateField, DecimalField, IntegerField, Routes, serializer
from core.forms import day_from
from public.corrections.marks import correction_field
from riskparams.safeguards.models import Correction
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
    correction=correction_field(),
)
_LOOKUPS = {"date": "date", "from": "date__gte", "to": "date__lte"}
_QUERY = {name: DateField() for name in _LOOKUPS}


def _marked(rows: QuerySet[Fixing]) -> QuerySet[Any]:
    return rows.annotate(
        correction=Subquery(
            Correction.objects.filter(batch__runs=OuterRef("run"), marks__subject=OuterRef("window")).values(
                "number"
            )[:1]
        )
    )


def _days(request: HttpRequest) -> dict[str, Any]:
    asked = {lookup: day for name, lookup in _LOOKUPS.items() if (day := day_from(request, name))}
    return asked or {"date": last_fixing_day() or date.min}


@routes.rows("public/fixings/", FIXING, query=_QUERY)
def fixings(request: HttpRequest) -> QuerySet[Fixing]:
    """The USD/KZT fixings of `date`, or of the days `from` and `to`. By default, the latest day's."""
    return _marked(current_fixings().filter(**_days(request)))


@routes.rows("public/fixings/versions/", FIXING, query=_QUERY)
def versions(request: HttpRequest) -> QuerySet[Fixing]:
    """The same days' fixings, with the versions that corrections have replaced."""
    return _marked(all_versions().filter(**_days(request)))


urlpatterns = routes.patterns()
