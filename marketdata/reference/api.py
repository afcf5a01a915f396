from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest

from core.access import Permission, actor_of
from core.api import Routes, serializer
from core.tables import Filter
from marketdata.importing.listing import period
from marketdata.reference.models import Reference, ReferenceValue
from marketdata.reference.services import set_reference_value
from marketdata.reference.views import ValueForm

routes = Routes("Market data")

VALUE = serializer("ReferenceValue", ReferenceValue, "series currency date value")


@routes.rows(
    "reference/",
    VALUE,
    filters=[Filter("series", "", Reference.choices), *period()],
    match={"currency": "currency"},
)
def values(request: HttpRequest) -> QuerySet[ReferenceValue]:
    """Official rates, the base rate and other series, the latest first. Each value holds until the next."""
    return ReferenceValue.objects.order_by("-date", "series", "currency")


@routes.post("reference/", None, Permission.EDIT_MARKET_DATA, body=ValueForm)
def add(request: HttpRequest, **given: Any) -> None:
    """Add or correct one value."""
    set_reference_value(actor_of(request), **given)


urlpatterns = routes.patterns()
