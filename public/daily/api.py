from django.http import HttpRequest

from audit.runs.models import Run
from core.api import CharField, DateField, Routes
from core.forms import day_from
from riskparams.catalogue import Market
from riskparams.daily.api import declare_results
from riskparams.daily.queries import day_runs
from riskparams.register.tables import market_from

routes = Routes("Public")


def _runs(request: HttpRequest) -> list[Run]:
    market = market_from(request) if request.GET.get("market") else None
    return day_runs(market, day=day_from(request), applies_on=day_from(request, "applies_on"), published=True)


_QUERY = {
    "date": DateField(help_text="The day of the market data; by default, each market's latest."),
    "applies_on": DateField(help_text="The trading day on which the figures apply."),
    "market": CharField(choices=Market),
}
declare_results(routes, "public/daily/", _runs, query=_QUERY)


urlpatterns = routes.patterns()
