from typing import Any

from django.http import HttpRequest

from committee.overrides.outcomes import outcomes
from committee.overrides.queries import Status, published_overrides
from committee.overrides.views import REPORT
from committee.proposals.api import ITEM
from core import clock
from core.api import Day, Nested, Routes, Text, Whole, shape

routes = Routes("Evidence")

RECORD = shape("OverrideRecord", None, "coverage average_rate", days=Whole(), breaches=Whole())
OVERRIDE = shape(
    "PublishedOverride",
    item=Nested(ITEM),
    decision=Text("override__decision"),
    status=Text("override__status", choices=Status),
    first_day=Day("override__first_day", null=True),
    days_in_force=Whole("override__days"),
    overridden=Nested(RECORD, "outcome__overridden", about="The backtest of those days.", null=True),
    calculated=Nested(
        RECORD, "outcome__calculated", about="The same, had the calculated value applied.", null=True
    ),
)


@routes.rows("overrides/", OVERRIDE, table=REPORT)
def report(request: HttpRequest) -> list[Any]:
    """Published overrides, and how they fared."""
    overrides = published_overrides(clock.today())
    fared = outcomes(overrides)
    return [{"override": each, "item": each.item, "outcome": fared.get(each.item.pk)} for each in overrides]


urlpatterns = routes.patterns()
