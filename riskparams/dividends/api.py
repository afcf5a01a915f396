from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from core.access import Permission, actor_of
from core.api import Routes, serializer
from riskparams.dividends.models import Dividend
from riskparams.dividends.services import record_dividend
from riskparams.dividends.views import DIVIDENDS, DividendForm

routes = Routes("Market data")

DIVIDEND = serializer("Dividend", Dividend, "*", instrument="instrument__code")


@routes.rows("dividends/", DIVIDEND, table=DIVIDENDS, match={"instrument": "instrument__code"})
def dividends(request: HttpRequest) -> QuerySet[Dividend]:
    """Declared dividends, the latest first."""
    return Dividend.objects.order_by("-record_date", "instrument__code")


@routes.post("dividends/", None, Permission.EDIT_MARKET_DATA, body=DividendForm)
def add(request: HttpRequest, **values: Any) -> None:
    """Add a dividend, or correct the one with that record date."""
    record_dividend(actor_of(request), **values)


urlpatterns = routes.patterns()
