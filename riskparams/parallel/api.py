from datetime import date

from django.http import HttpRequest

from core.api import CharField, DateField, DecimalField, IntegerField, Routes, serializer
from core.forms import day_from
from riskparams.parallel.agreement import Agreement, agreement_over_time
from riskparams.parallel.comparing import Compared, Figure, Tolerances, Verdict, compare_day
from riskparams.parallel.views import FIGURES, chosen_day, tolerances_from

routes = Routes("End of day")

QUERY = {
    "date": DateField(help_text="The day of the market data; by default the latest that is imported."),
    **{
        name: DecimalField(help_text=f"A tolerance; by default {size}.")
        for name, size in Tolerances()._asdict().items()
    },
}
COMPARED = serializer(
    "ComparedFigure",
    date=DateField(),
    instrument=CharField(),
    figure=CharField(choices=Figure),
    theirs=DecimalField(),
    ours=DecimalField(allow_null=True),
    difference=DecimalField(allow_null=True),
    verdict=CharField(choices=Verdict),
    explanation=CharField(allow_null=True),
)
AGREEMENT = serializer(
    "Agreement",
    date=DateField(),
    agrees=IntegerField(),
    differs=IntegerField(),
    absent=IntegerField(),
    share=DecimalField(allow_null=True),
)


@routes.rows("parallel-run/", COMPARED, table=FIGURES, query=QUERY)
def figures(request: HttpRequest) -> list[Compared]:
    """A day's figures of the present system beside ours, the widest differences first."""
    day, tolerances = chosen_day(request), tolerances_from(request.GET)
    return compare_day(day, tolerances) if day else []


@routes.rows("parallel-run/days/", AGREEMENT, query=QUERY)
def days(request: HttpRequest) -> list[Agreement]:
    """How many figures agree on each of the last 30 imported days up to `date`. `share` is in percent."""
    return agreement_over_time(tolerances_from(request.GET), day_from(request) or date.max)


urlpatterns = routes.patterns()
