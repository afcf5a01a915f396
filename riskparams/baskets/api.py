from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from core import clock
from core.access import Permission, actor_of
from core.api import TODAY, Routes, serializer
from core.forms import day_from
from riskparams.baskets.models import BasketChange
from riskparams.baskets.queries import holdings
from riskparams.baskets.services import change_basket
from riskparams.baskets.views import ChangeForm

routes = Routes("Market data")

_CODES = {"basket": "basket__code", "instrument": "instrument__code"}
CHANGE = serializer("BasketChange", BasketChange, "*", **_CODES)


@routes.rows("baskets/", CHANGE, match=_CODES, query=TODAY)
def baskets(request: HttpRequest) -> QuerySet[BasketChange]:
    """What the repo baskets hold on a day."""
    return holdings(day_from(request) or clock.today())


@routes.rows("baskets/changes/", CHANGE, match=_CODES)
def changes(request: HttpRequest) -> QuerySet[BasketChange]:
    """When securities joined and left the baskets."""
    return BasketChange.objects.order_by("-effective_from", "-pk")


@routes.post("baskets/changes/", None, Permission.EDIT_MARKET_DATA, body=ChangeForm)
def change(request: HttpRequest, **values: Any) -> None:
    """Put a security into a basket, or take it out, from a day on."""
    change_basket(actor_of(request), **values)


urlpatterns = routes.patterns()
