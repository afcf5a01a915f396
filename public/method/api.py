from django.http import HttpRequest

from committee.disclosures.queries import Disclosure, published_disclosures
from core.api import CharField, DateField, DecimalField, IntegerField, NestedField, Routes, serializer
from riskparams.catalogue import Market
from riskparams.register.tables import MARKET_FILTER

routes = Routes("Public")

BACKTEST = serializer(
    "DisclosedBacktest",
    None,
    "confidence long_coverage short_coverage",
    first_day=DateField(allow_null=True),
    **{name: IntegerField() for name in ("instruments", "days", "long_breaches", "short_breaches")},
)
RISE = serializer(
    "DisclosedRise",
    None,
    "points rate_before rate_after volatility_before volatility_after",
    within=IntegerField(help_text="Trading days."),
    instrument=CharField(),
    from_day=DateField(),
    to_day=DateField(),
)
_SIZE = "In percent of the calculated value."
OVERRIDES = serializer(
    "DisclosedOverrides",
    None,
    "median_days largest_days",
    count=IntegerField(),
    median_size=DecimalField(help_text=_SIZE, allow_null=True),
    largest_size=DecimalField(help_text=_SIZE, allow_null=True),
)
DISCLOSURE = serializer(
    "Disclosure",
    market=CharField(choices=Market),
    quarter=CharField(),
    decision=CharField(),
    first_day=DateField("figures__first_day"),
    last_day=DateField("figures__last_day"),
    backtest=NestedField(BACKTEST, "figures__backtest"),
    rises=NestedField(RISE, "figures__rises", many=True),
    overrides=NestedField(OVERRIDES, "figures__overrides"),
)


@routes.rows("public/disclosures/", DISCLOSURE, filters=[MARKET_FILTER])
def disclosures(request: HttpRequest) -> list[Disclosure]:
    """The quarterly figures on the margin model that the Committee has approved, the latest first."""
    return published_disclosures()


urlpatterns = routes.patterns()
