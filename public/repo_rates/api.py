from django.db.models import QuerySet
from django.http import HttpRequest

from core.api import DateField, Routes, serializer
from core.forms import day_from
from public.repo_rates.queries import rates_of, repo_run_on
from public.repo_rates.views import RATES
from riskparams.prices.api import DAY
from valuation.rates.models import IndicativeRepoRate

routes = Routes("Public")

RATE = serializer("PublicRepoRate", IndicativeRepoRate, "date sample tenor days rate", applies_on=DateField())


@routes.rows("public/repo-rates/", RATE, table=RATES, query=DAY)
def repo_rates(request: HttpRequest) -> QuerySet[IndicativeRepoRate]:
    """A day's indicative repo rates, in percent a year. RM 25."""
    return rates_of(repo_run_on(day_from(request)))


urlpatterns = routes.patterns()
