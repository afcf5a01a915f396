from django.db.models import QuerySet
from django.http import HttpRequest

from core.api import Routes
from riskparams.shifts.api import DAY, OF_INSTRUMENT, PUBLIC_SHIFT
from riskparams.shifts.models import Shift
from riskparams.shifts.queries import shifts_of
from riskparams.shifts.tables import PUBLIC_SHIFTS
from riskparams.shifts.views import day_of

routes = Routes("Public")


@routes.rows("public/shifts/", PUBLIC_SHIFT, table=PUBLIC_SHIFTS, query=DAY, match=OF_INSTRUMENT)
def shifts(request: HttpRequest) -> QuerySet[Shift]:
    """A trading day's shifts and halts, the latest first."""
    return shifts_of(day_of(request))


urlpatterns = routes.patterns()
