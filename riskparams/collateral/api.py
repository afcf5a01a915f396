from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from audit.jobs.api import JOB
from audit.jobs.models import Job
from core.access import Permission, actor_of
from core.api import BooleanField, CharField, DateField, IntegerField, NestedField, Routes, serializer
from core.forms import day_from
from riskparams.collateral import reports
from riskparams.collateral.models import CollateralChange, Portfolio, PortfolioDay, Position
from riskparams.collateral.queries import last_position_day
from riskparams.collateral.services import start_evidence

routes = Routes("Collateral")

WHO = serializer(
    "Participant",
    alias=CharField(help_text="Stands for the participant in every answer."),
    participant=CharField(help_text="Null without the scope `see_positions`.", allow_null=True),
)
PORTFOLIO = serializer(
    "Portfolio",
    None,
    "market_risk concentration interest_risk total "
    "coverage largest_excess mean_excess stress_loss stress_excess",
    WHO,
    date=DateField(help_text="Of its latest positions.", allow_null=True),
    left_out=CharField(help_text="Instruments with no figures.", many=True),
    days=IntegerField(),
    uncovered_days=IntegerField(),
    causes=CharField(help_text="The instruments in which it was most often not covered.", many=True),
    stress_first_day=DateField(allow_null=True),
    stress_last_day=DateField(allow_null=True),
    stress_causes=CharField(many=True),
    stress_no_history=CharField(many=True),
)
PERIOD = serializer(
    "StressPeriod",
    None,
    "loss excess",
    first_day=DateField(),
    last_day=DateField(),
    causes=CharField(many=True),
    no_history=CharField(many=True),
)
AMOUNTS = serializer("CollateralAmounts", None, "before after change percent")
CHANGE = serializer(
    "CollateralChange",
    None,
    "",
    AMOUNTS,
    date=DateField(help_text="Of the positions."),
    left_out=CharField(help_text="Instruments with no figures, before or after.", many=True),
    withheld=BooleanField(help_text="The two lists are empty, because they would give a participant away."),
    instruments=NestedField(
        serializer("InstrumentChange", None, "", AMOUNTS, instrument=CharField()), many=True
    ),
    participants=NestedField(serializer("ParticipantChange", None, "", WHO, AMOUNTS), many=True),
)


@routes.rows(
    "positions/",
    serializer("Position", Position, "*", instrument="instrument__code"),
    Permission.SEE_POSITIONS,
    match={"participant": "participant", "instrument": "instrument__code"},
    query={"date": DateField(help_text="By default, the last day that has positions.")},
)
def positions(request: HttpRequest) -> QuerySet[Position]:
    """One day's positions, as imported."""
    day = day_from(request) or last_position_day()
    rows = Position.objects.filter(date=day) if day else Position.objects.none()
    return rows.order_by("participant", "instrument", "settles_on")


@routes.rows(
    "portfolios/",
    PORTFOLIO,
    query={"moves": CharField(help_text="Moves in percent to stress with, such as `ALFA -20; * -10`.")},
)
def portfolios(request: HttpRequest) -> list[reports.Row]:
    """Each participant's estimated collateral, backtest and stress test, in tenge."""
    return reports.portfolios(reports.sees_names(request), reports.known_moves(request.GET.get("moves", "")))


@routes.post("portfolios/", JOB, Permission.EXPLORE, status=202)
def refresh(request: HttpRequest) -> Job:
    """Backtest and stress the portfolios now."""
    return start_evidence(actor_of(request))


@routes.rows(
    "portfolios/<slug:alias>/days/",
    serializer("PortfolioDay", PortfolioDay, "date total loss excess causes left_out"),
)
def days(request: HttpRequest, alias: str) -> QuerySet[PortfolioDay]:
    """One participant's backtest day by day, the latest first."""
    return PortfolioDay.objects.filter(participant=reports.participant_of(alias)).order_by("-date")


@routes.rows("portfolios/<slug:alias>/periods/", PERIOD)
def periods(request: HttpRequest, alias: str) -> list[reports.Row]:
    """The periods on record in which one participant's positions would have lost most."""
    return reports.periods(get_object_or_404(Portfolio, participant=reports.participant_of(alias)))


@routes.get("collateral-changes/<slug:kind>/<int:id>/", CHANGE)
def change(request: HttpRequest, kind: str, id: int) -> reports.Row:
    """What a `proposal`, a `study` or a correction's `batch` does to the estimated collateral."""
    found = get_object_or_404(CollateralChange, subject=f"{kind} {id}")
    return reports.change_report(found, reports.sees_names(request))


urlpatterns = routes.patterns()
