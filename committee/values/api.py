from datetime import date
from typing import Any

from django import forms
from django.http import Http404, HttpRequest
from rest_framework import serializers

from audit.jobs.api import JOB
from audit.jobs.models import Job
from committee.proposals.api import PROPOSAL_DETAIL
from committee.proposals.declaring import KINDS
from committee.proposals.models import Proposal
from committee.values import kinds, queries, services
from committee.values.forms import OpeningForm
from committee.values.jobs import runs_of, start_figures
from core import clock
from core.access import Permission, actor_of
from core.api import (
    BooleanField,
    CharField,
    DateField,
    DateTimeField,
    IntegerField,
    JSONField,
    Routes,
    serializer,
)
from core.api.bodies import StrictSerializer, day_input
from core.errors import InvalidInput
from core.forms import DayField, day_from
from core.i18n import msg
from riskparams.catalogue import Market
from riskparams.daily.participants import OwnFigure, own_figures
from riskparams.register.api import VALUE
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED

routes = Routes("New proposals")

_TYPED = (
    kinds.FUNDAMENTAL,
    kinds.SINGLE,
    kinds.REPO_RATE,
    kinds.DEFAULT_RATE,
    kinds.PARTICIPANT,
    kinds.SWAP_RATE,
    kinds.FUTURES_PRICE,
)
"""The kinds whose values people type in. The others have services of their own."""


class ValueInput(StrictSerializer):
    parameter = serializers.CharField(max_length=60)
    instrument = serializers.CharField(max_length=40, required=False)
    group = serializers.CharField(max_length=60, required=False)
    participant = serializers.CharField(max_length=40, required=False)
    tenor = serializers.IntegerField(min_value=1, max_value=36600, required=False, help_text="Days.")
    qualifier = serializers.CharField(max_length=80, required=False)
    value = serializers.CharField(
        max_length=60, allow_null=True, help_text=f"{VALUE} Null ends the subject's own value."
    )


class ValuesBody(serializers.Serializer):
    kind = serializers.ChoiceField([kind.name for kind in _TYPED])
    market = serializers.ChoiceField(list(Market))
    values = ValueInput(many=True)
    effective_from = day_input()
    last_day = day_input(required=False, allow_null=True)
    reason = serializers.CharField(max_length=2000)
    adopt_defaults = serializers.BooleanField(
        default=False, help_text="Also adopt the market's remaining illustrative defaults."
    )


@routes.post("proposals/new/values/", PROPOSAL_DETAIL, Permission.PROPOSE, body=ValuesBody, status=201)
def propose(request: HttpRequest, kind: str, market: str, values: list[Any], **terms: Any) -> Proposal:
    """Draft parameters, limits or rates of one's own choosing."""
    typed: dict[Key, str] = {}
    for each in values:
        value = each.pop("value")
        if (key := Key(market=market, **each)) in typed:
            raise InvalidInput(msg("%(code)s is given twice.", code=key))
        typed[key] = LIFTED if value is None else value
    return services.propose_values(actor_of(request), KINDS[kind], market, typed, **terms)


@routes.post("proposals/new/opening/", PROPOSAL_DETAIL, Permission.PROPOSE, body=OpeningForm, status=201)
def opening(request: HttpRequest, market: str, file: bytes, reason: str) -> Proposal:
    """Draft the values that applied before this system, from a file."""
    return services.propose_opening_values(actor_of(request), market, file, reason=reason)


participant_routes = Routes("End of day")

PARTICIPANT = serializer(
    "Participant",
    participant=CharField(),
    values=IntegerField(help_text="In force today."),
    changed=DateTimeField(),
)
FIGURE = serializer(
    "OwnFigure",
    None,
    "common own",
    market=CharField(),
    subject=CharField(),
    figure=CharField(),
    detail=JSONField(allow_null=True),
    is_rate=BooleanField(),
)


@participant_routes.rows("participants/", PARTICIPANT)
def participants(request: HttpRequest) -> list[Any]:
    """The participants that have, or had, values of their own. The register lists those values."""
    return queries.participants(clock.today())


@participant_routes.rows(
    "participants/<str:code>/figures/",
    FIGURE,
    query={"applies_on": DateField(help_text="By default, the latest.")},
)
def figures(request: HttpRequest, code: str) -> list[OwnFigure]:
    """The figures in which a participant's differ from everyone's."""
    if not queries.entries_of(code).exists():
        raise Http404
    runs = runs_of(code, day_from(request, "applies_on"))
    return [figure for run in runs for figure in own_figures(run, code)]


class FiguresForm(forms.Form):
    applies_on = DayField(required=False)


@participant_routes.post(
    "participants/<str:code>/figures/", JOB, Permission.READ, body=FiguresForm, status=202
)
def calculate_figures(request: HttpRequest, code: str, applies_on: date | None) -> Job:
    """Calculate a participant's figures in a job. For a day, reading them then needs no calculation."""
    return start_figures(actor_of(request), code, applies_on)


urlpatterns = [*routes.patterns(), *participant_routes.patterns()]
