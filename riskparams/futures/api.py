from django.db.models import QuerySet
from django.http import HttpRequest

from core import clock
from core.api import TODAY, DecimalField, IntegerField, Routes, serializer
from core.forms import day_from
from riskparams.futures import queries, tables
from riskparams.futures.models import Constituent, Specification

routes = Routes("Market data")

CONTRACT = serializer(
    "Future",
    Specification,
    "*",
    instrument="instrument__code",
    underlying="instrument__underlying__code",
    lot_size=IntegerField("current_lot"),
    tick=DecimalField("current_tick"),
    tick_value=DecimalField("current_tick_value"),
    settlement_price=DecimalField(allow_null=True),
)
CONSTITUENT = serializer("Constituent", Constituent, "*", index="index__code", instrument="instrument__code")


@routes.rows("futures/", CONTRACT, table=tables.CONTRACTS, query=TODAY)
def contracts(request: HttpRequest) -> QuerySet[Specification]:
    """The contracts live on a day."""
    return queries.priced_contracts(day_from(request) or clock.today())


@routes.rows("constituents/", CONSTITUENT, match={"index": "index__code"}, query=TODAY)
def constituents(request: HttpRequest) -> QuerySet[Constituent]:
    """The indices as they stand on a day."""
    return queries.constituents_on(day_from(request) or clock.today())


urlpatterns = routes.patterns()
