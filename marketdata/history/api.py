from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from core.access import Permission, actor_of
from core.api import Routes, serializer
from marketdata.history import services
from marketdata.history.models import Price, Split
from marketdata.history.views import RemovePriceForm, RemoveSplitForm, SplitForm
from marketdata.importing.listing import period

routes = Routes("Market data")
EDIT = Permission.EDIT_MARKET_DATA

PRICE = serializer(
    "Price", Price, "date venue price high low quantity turnover", instrument="instrument__code"
)
SPLIT = serializer("Split", Split, "date ratio", instrument="instrument__code")


@routes.rows(
    "price-history/", PRICE, filters=period(), match={"instrument": "instrument__code", "venue": "venue"}
)
def prices(request: HttpRequest) -> QuerySet[Price]:
    """Prices as they were imported, not adjusted for splits."""
    return Price.objects.order_by("-date", "-pk")


@routes.post("instruments/<str:code>/prices/remove/", None, EDIT, body=RemovePriceForm)
def remove_price(request: HttpRequest, code: str, **values: Any) -> None:
    """Remove the price of a day that had no trading. To correct a price, import the right one."""
    services.remove_price(actor_of(request), code, **values)


@routes.rows("splits/", SPLIT, match={"instrument": "instrument__code"})
def splits(request: HttpRequest) -> QuerySet[Split]:
    """Splits and consolidations."""
    return Split.objects.order_by("-date", "-pk")


@routes.post("instruments/<str:code>/splits/", None, EDIT, body=SplitForm)
def record_split(request: HttpRequest, code: str, **values: Any) -> None:
    """Record a split."""
    services.record_split(actor_of(request), code, **values)


@routes.post("instruments/<str:code>/splits/remove/", None, EDIT, body=RemoveSplitForm)
def remove_split(request: HttpRequest, code: str, **values: Any) -> None:
    """Remove a split."""
    services.remove_split(actor_of(request), code, **values)


urlpatterns = routes.patterns()
