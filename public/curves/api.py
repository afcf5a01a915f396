from django.db.models import QuerySet
from django.http import HttpRequest

from core import clock
from core.api import TODAY, Routes
from core.forms import day_from
from marketdata.importing.listing import period
from valuation.curves import queries
from valuation.curves.api import BY_CURRENCY, PUBLIC_CURVE
from valuation.curves.models import YieldCurve

routes = Routes("Public")


@routes.rows("public/curves/", PUBLIC_CURVE, match=BY_CURRENCY, query=TODAY)
def curves(request: HttpRequest) -> list[YieldCurve]:
    """The Nelson-Siegel curves in force on a day. Betas are in percent, and tau is in years."""
    return queries.latest_curves(day_from(request) or clock.today(), published=True)


@routes.rows("public/curves/history/", PUBLIC_CURVE, filters=period(), match=BY_CURRENCY)
def history(request: HttpRequest) -> QuerySet[YieldCurve]:
    """Every published curve, the latest first."""
    return queries.usable_curves(published=True).order_by("-date", "currency")


urlpatterns = routes.patterns()
