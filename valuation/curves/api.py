from datetime import date

from django.db.models import QuerySet
from django.http import HttpRequest

from audit.jobs.api import JOB
from audit.jobs.models import Job
from core.access import Permission, actor_of
from core.api import Routes, serializer
from marketdata.importing.listing import period
from valuation.curves import queries
from valuation.curves.models import GovernmentYield, YieldCurve
from valuation.curves.services import request_curves
from valuation.curves.views import BuildForm

routes = Routes("Bonds")

PUBLIC_CURVE = serializer(
    "PublicCurve", YieldCurve, "date currency beta0 beta1 beta2 tau flat_below flat_above imported"
)
CURVE = serializer("Curve", YieldCurve, "points rmse warning", PUBLIC_CURVE, run="run_id")
YIELD = serializer("GovernmentYield", GovernmentYield, "*")
BY_CURRENCY = {"currency": "currency"}


@routes.rows("curves/", CURVE, filters=period(), match=BY_CURRENCY)
def curves(request: HttpRequest) -> QuerySet[YieldCurve]:
    """Each day's Nelson-Siegel curve, failures included."""
    return queries.current_curves().order_by("-date", "currency")


@routes.post("curves/build/", JOB, Permission.RUN_CALCULATIONS, body=BuildForm, status=202)
def build(request: HttpRequest, start: date, end: date) -> Job:
    """Build and publish the curves of the days whose inputs are new or changed."""
    return request_curves(actor_of(request), start, end)


@routes.rows("government-yields/", YIELD, filters=period(), match=BY_CURRENCY)
def yields(request: HttpRequest) -> QuerySet[GovernmentYield]:
    """The yields to which curves are fitted. Terms are in years."""
    return GovernmentYield.objects.order_by("-date", "currency", "term")


urlpatterns = routes.patterns()
