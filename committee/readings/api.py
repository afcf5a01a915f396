from typing import Any

from django.http import HttpRequest
from rest_framework import serializers

from committee.proposals.api import PROPOSAL_DETAIL
from committee.proposals.models import Proposal
from committee.readings.queries import Standing, standings
from committee.readings.services import propose_sign_off
from core import clock
from core.access import Permission, actor_of
from core.api import CharField, IntegerField, Routes, serializer
from core.api.bodies import day_input
from riskparams.catalogue import Market
from riskparams.register.api import MARKET
from riskparams.register.tables import market_from

routes = Routes("New proposals")

READING = serializer(
    "Reading",
    number=IntegerField("reading__number"),
    article=CharField("reading__article"),
    choice=CharField("reading__choice", "What kaserisk does unless the reading is reversed."),
    parameter=CharField(lambda each: each.reading.parameter or None, "What reverses it.", allow_null=True),
    reversed_by=CharField(lambda each: each.reversed_by or None, "A decision's number.", allow_null=True),
    signed_off_by=CharField(lambda each: each.signed_off_by or None, "A decision's number.", allow_null=True),
)


class SignOffBody(serializers.Serializer):
    market = serializers.ChoiceField(list(Market))
    readings = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=1000),
        required=False,
        max_length=100,
        help_text="Their numbers. By default, all that are neither signed off nor reversed.",
    )
    effective_from = day_input()
    reason = serializers.CharField(max_length=2000)


@routes.rows("readings/", READING, query=MARKET)
def readings(request: HttpRequest) -> list[Standing]:
    """A market's doubtful readings of the methodologies, and what the Committee has decided about each."""
    return standings(market_from(request), clock.today())


@routes.post("proposals/new/readings/", PROPOSAL_DETAIL, Permission.PROPOSE, body=SignOffBody, status=201)
def propose(request: HttpRequest, **values: Any) -> Proposal:
    """Draft the sign-off of a market's readings."""
    return propose_sign_off(actor_of(request), **values)


urlpatterns = routes.patterns()
