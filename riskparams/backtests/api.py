from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import Http404, HttpRequest

from audit.jobs.api import JOB
from audit.jobs.models import Job
from core.access import Permission, actor_of
from core.api import CharField, DateField, Routes, serializer
from riskparams.backtests import queries
from riskparams.backtests.display import RESULTS
from riskparams.backtests.models import Backtest, BacktestResult
from riskparams.backtests.services import start_backtest
from riskparams.catalogue import Market
from riskparams.register.tables import MARKET_FILTER

routes = Routes("Evidence")

BACKTEST = serializer("Backtest", Backtest, "*")
RESULT = serializer("BacktestResult", BacktestResult, "*")
DAY = serializer(
    "BacktestDay",
    None,
    "price minimum rate move",
    date=DateField(),
    side=CharField(help_text="The side that was breached, if any."),
)


class MarketBody(forms.Form):
    market = forms.ChoiceField(choices=Market.choices)


@routes.rows("backtests/", BACKTEST, filters=[MARKET_FILTER])
def backtests(request: HttpRequest) -> QuerySet[Backtest]:
    """Each market's latest backtest."""
    return Backtest.objects.order_by("market")


@routes.post("backtests/", JOB, Permission.EXPLORE, body=MarketBody, status=202)
def start(request: HttpRequest, market: str) -> Job:
    """Backtest a market now."""
    return start_backtest(actor_of(request), market)


@routes.rows("backtests/<slug:market>/results/", RESULT, table=RESULTS, match={"instrument": "instrument"})
def results(request: HttpRequest, market: str) -> QuerySet[BacktestResult]:
    """Each instrument's coverage, the most worrying first."""
    return queries.results(market)


@routes.rows("backtests/<slug:market>/days/<str:code>/", DAY)
def days(request: HttpRequest, market: str, code: str) -> list[Any]:
    """One instrument's backtest day by day, the latest first."""
    record = queries.record_of(market, code) if market in list(Market) else None
    if record is None:
        raise Http404
    return record.days[::-1].to_dict("records")


urlpatterns = routes.patterns()
