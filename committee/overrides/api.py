from typing import Any

from django.http import HttpRequest

from committee.overrides.outcomes import outcomes
from committee.overrides.queries import Status, published_overrides
from committee.overrides.views import REPORT
from committee.proposals.api import ITEM
from core import clock
from core.api import CharField, DateField, IntegerField, NestedField, Routes, serializer

routes = Routes("Evidence")

RECORD = serializer(
    "OverrideRecord", None, "coverage average_rate", days=IntegerField(), breaches=IntegerField()
)
OVERRIDE = serializer(
    "PublishedOverride",
    item=NestedField(ITEM),
    decision=CharField("override__decision"),
    status=CharField("override__status", choices=Status),
    first_day=DateField("override__first_day", allow_null=True),
    days_in_force=IntegerField("override__days"),
    overridden=NestedField(
        RECORD, "outcome__overridden", help_text="The backtest of those days.", allow_null=True
    ),
    calculated=NestedField(
        RECORD,
        "outcome__calculated",
        help_text="The same, had the calculated value applied.",
        allow_null=True,
    ),
)


@routes.rows("overrides/", OVERRIDE, table=REPORT)
def report(request: HttpRequest) -> list[Any]:
    """Published overrides, and how they fared."""
    overrides = published_overrides(clock.today())
    fared = outcomes(overrides)
    return [{"override": each, "item": each.item, "outcome": fared.get(each.item.pk)} for each in overrides]


urlpatterns = routes.patterns()
