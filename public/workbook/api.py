from django.http import HttpRequest, HttpResponse

from core.api import Routes
from public.workbook.views import prices_workbook
from riskparams.prices.api import DAY

routes = Routes("Public")


@routes.get("public/prices/workbook/", None, query=DAY)
def workbook(request: HttpRequest) -> HttpResponse:
    """A day's settlement prices as XLSX, in the layout of KASE's daily workbook."""
    return prices_workbook(request)


urlpatterns = routes.patterns()
