from datetime import date
from typing import Any

from django.http import HttpRequest

from audit.jobs.api import JOB
from audit.jobs.models import Job
from core import clock
from core.access import Permission, actor_of
from core.api import BooleanField, CharField, DateField, Routes, serializer
from core.forms import day_from
from riskparams.fixings.queries import deals_with_use
from riskparams.fixings.services import request_fixings
from riskparams.fixings.views import DayForm
from valuation.fixings.queries import last_fixing_day

routes = Routes("Valuation")

DEAL = serializer(
    "FixingDeal",
    None,
    "price quantity",
    number=CharField(),
    time=CharField(),
    counts=BooleanField(),
    use=CharField(),
    decision=CharField(help_text="The one that excludes it."),
)


@routes.rows("fixings/deals/", DEAL, query={"date": DateField(help_text="By default, the latest day fixed.")})
def deals(request: HttpRequest) -> list[Any]:
    """A day's USDKZT_TOM deals, and their use in the fixings."""
    return deals_with_use(day_from(request) or last_fixing_day() or clock.today())


@routes.post("fixings/calculate/", JOB, Permission.RUN_CALCULATIONS, body=DayForm, status=202)
def calculate(request: HttpRequest, date: date) -> Job:
    """Calculate and publish a day's fixings."""
    return request_fixings(actor_of(request), date)


urlpatterns = routes.patterns()
