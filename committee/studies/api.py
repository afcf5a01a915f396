from datetime import date

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from audit.jobs.api import JOB
from audit.jobs.models import Job
from committee.proposals.api import PROPOSAL_DETAIL
from committee.proposals.models import Proposal
from committee.studies.services import propose_study
from committee.studies.views import CalibrationForm
from core.access import Permission, actor_of
from core.api import Routes, serializer
from core.tables import Filter
from riskparams.backtests.api import MarketBody
from riskparams.catalogue import Market
from riskparams.register.tables import MARKET_FILTER
from riskparams.studies.models import Study, StudyKind, WhatIfResult
from riskparams.studies.services import start_calibration, start_what_if

routes = Routes("Evidence")

STUDY = serializer(
    "Study", Study, "id kind market as_of changes created_at", created_by="created_by__username"
)
DETAIL = serializer("StudyDetail", Study, "in_force summary", STUDY)
RESULT = serializer("WhatIfResult", WhatIfResult, "*")


class WhatIfBody(serializers.Serializer):
    market = serializers.ChoiceField(list(Market))
    values = serializers.DictField(
        child=serializers.CharField(max_length=60), help_text="The values to try, by parameter."
    )


class CalibrationBody(MarketBody, CalibrationForm):
    pass


@routes.post("what-if/", JOB, Permission.EXPLORE, body=WhatIfBody, status=202)
def what_if(request: HttpRequest, market: str, values: dict[str, str]) -> Job:
    """Replay a market with other parameters. Nothing in force is touched."""
    return start_what_if(actor_of(request), market, values)


@routes.post("calibration/", JOB, Permission.EXPLORE, body=CalibrationBody, status=202)
def calibration(request: HttpRequest, market: str, later_from: date | None) -> Job:
    """Search for the parameters with the lowest average margin that reaches the confidence level."""
    return start_calibration(actor_of(request), market, later_from)


@routes.rows("studies/", STUDY, filters=[MARKET_FILTER, Filter("kind", "", StudyKind.choices)])
def studies(request: HttpRequest) -> QuerySet[Study]:
    """What-if studies and calibrations, the latest first."""
    return Study.objects.defer("summary").order_by("-pk")


@routes.get("studies/<int:id>/", DETAIL)
def study(request: HttpRequest, id: int) -> Study:
    """One study, with the whole market's figures."""
    return get_object_or_404(Study, pk=id)


@routes.rows("studies/<int:id>/results/", RESULT, match={"instrument": "instrument"})
def results(request: HttpRequest, id: int) -> QuerySet[WhatIfResult]:
    """A what-if's figures for each instrument."""
    return study(request, id).results.order_by("instrument")


@routes.post("studies/<int:id>/propose/", PROPOSAL_DETAIL, Permission.PROPOSE, status=201)
def propose(request: HttpRequest, id: int) -> Proposal:
    """Draft a proposal of a what-if's values."""
    return propose_study(actor_of(request), get_object_or_404(Study, pk=id, kind=StudyKind.WHAT_IF))


urlpatterns = routes.patterns()
