from typing import Any

from django.http import Http404, HttpRequest

from committee.daily_values import queries
from core import clock
from core.api import Day, Flag, Json, Moment, Routes, Text, Whole, shape
from core.forms import day_from
from riskparams.daily.participants import OwnFigure, own_figures
from riskparams.daily.queries import day_runs

routes = Routes("End of day")

PARTICIPANT = shape(
    "Participant", participant=Text(), values=Whole(about="In force today."), changed=Moment()
)
FIGURE = shape(
    "OwnFigure",
    None,
    "common own",
    market=Text(),
    subject=Text(),
    figure=Text(),
    detail=Json(null=True),
    is_rate=Flag(),
)


@routes.rows("participants/", PARTICIPANT)
def participants(request: HttpRequest) -> list[Any]:
    """The participants that have, or had, values of their own. The register lists those values."""
    return queries.participants(clock.today())


@routes.rows(
    "participants/<str:code>/figures/", FIGURE, query={"applies_on": Day(about="By default, the latest.")}
)
def figures(request: HttpRequest, code: str) -> list[OwnFigure]:
    """The figures in which a participant's differ from everyone's."""
    markets = set(queries.entries_of(code).values_list("market", flat=True))
    if not markets:
        raise Http404
    runs = day_runs(applies_on=day_from(request, "applies_on"), published=False)
    return [figure for run in runs if run.market in markets for figure in own_figures(run, code)]


urlpatterns = routes.patterns()
