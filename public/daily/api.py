from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from audit.runs.models import Run
from core.api import CharField, DateField, DecimalField, Routes, serializer
from core.errors import InvalidInput
from core.forms import day_from
from core.i18n import msg
from core.tables import Filter
from public.corrections import marks
from public.daily.changes import day_changes, difference
from public.daily.standing import corrected
from riskparams.catalogue import Market
from riskparams.daily import queries
from riskparams.daily.api import BOUND, DEFAULT_RATE, FIGURES, TERM_RATE
from riskparams.daily.outdated import outdated_field, with_outdated
from riskparams.daily.queries import day_runs
from riskparams.daily.results import BoundKind
from riskparams.register.tables import market_from

routes = Routes("Public")


def _runs(request: HttpRequest) -> list[Run]:
    market = market_from(request) if request.GET.get("market") else None
    runs = day_runs(market, day=day_from(request), applies_on=day_from(request, "applies_on"), published=True)
    if request.GET.get("day_version") and not market:
        raise InvalidInput(msg("Each market numbers its versions, so give a market with day_version."))
    return [asked for run in runs if (asked := marks.version_asked(request, run))]


def _marked(request: HttpRequest, read: Callable[[list[Run]], QuerySet[Any]]) -> QuerySet[Any]:
    runs = _runs(request)
    return with_outdated(corrected(read(runs)), runs)


def _published(name: str, base: Any) -> Any:
    return serializer(name, None, "", base, correction=marks.correction_field(), outdated=outdated_field())


_QUERY = {
    "date": DateField(help_text="The day of the market data; by default, each market's latest."),
    "applies_on": DateField(help_text="The trading day on which the figures apply."),
    "market": CharField(choices=Market),
    **marks.VERSION,
}
_INSTRUMENT, _CURRENCY = {"instrument": "instrument__code"}, {"currency": "currency"}


@routes.rows("public/daily/", _published("PublishedFigures", FIGURES), match=_INSTRUMENT, query=_QUERY)
def figures(request: HttpRequest) -> QuerySet[Any]:
    """Each instrument's price, margin rate and bounds in force, shifts included."""
    return _marked(request, queries.figures_in_force)


@routes.rows(
    "public/daily/bounds/",
    _published("PublishedBound", BOUND),
    match=_INSTRUMENT | _CURRENCY,
    filters=[Filter("kind", "", BoundKind.choices)],
    query=_QUERY,
)
def bounds(request: HttpRequest) -> QuerySet[Any]:
    """Every range and corridor in force, by settlement day, term and currency."""
    return _marked(request, queries.bounds_in_force)


@routes.rows(
    "public/daily/interest-risk/", _published("PublishedTermRate", TERM_RATE), match=_INSTRUMENT, query=_QUERY
)
def terms(request: HttpRequest) -> QuerySet[Any]:
    """Repo and swap rates with their interest-rate risk, by key tenor."""
    return _marked(request, queries.terms_in_force)


@routes.rows(
    "public/daily/default-rates/",
    _published("PublishedDefaultRate", DEFAULT_RATE),
    match=_CURRENCY,
    query=_QUERY,
)
def default_rates(request: HttpRequest) -> QuerySet[Any]:
    """The default rates of money."""
    return _marked(request, queries.default_rates)


CHANGE = serializer(
    "PublicDailyChange",
    date=DateField("run__as_of"),
    applies_on=DateField("run__applies_on"),
    market=CharField("run__market", choices=Market),
    instrument=CharField("change__subject"),
    figure=CharField("change__figure"),
    previous=DecimalField("change__before", allow_null=True),
    value=DecimalField("change__after", allow_null=True),
    change=DecimalField(lambda row: difference(row["change"]), allow_null=True),
)


@routes.rows("public/daily/changes/", CHANGE, query=_QUERY, match={"instrument": "change__subject"})
def changes(request: HttpRequest) -> list[dict[str, Any]]:
    """The prices and rates that differ from the previous published morning's, the largest change first."""
    return [{"run": run, "change": change} for run in _runs(request) for change in day_changes(run)]


urlpatterns = routes.patterns()
