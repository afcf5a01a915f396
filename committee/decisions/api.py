from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from committee.decisions import queries, services
from committee.decisions.models import Decision
from committee.decisions.views import DECISIONS, PublishForm
from committee.proposals.api import proposal
from committee.proposals.forms import SeenForm
from core.access import Permission, actor_of
from core.api import CharField, DateTimeField, Routes, serializer

routes = Routes("Voting")

DECISION = serializer(
    "Decision",
    Decision,
    "*",
    proposal="proposal_id",
    title=CharField(lambda each: str(each.proposal)),
    kind="proposal__kind",
    market="proposal__market",
    state="proposal__state",
    closed_by="closed_by__username",
    published_at=DateTimeField(
        lambda each: each.notice.published_at if hasattr(each, "notice") else None, allow_null=True
    ),
)


@routes.rows("decisions/", DECISION, table=DECISIONS)
def decisions(request: HttpRequest) -> QuerySet[Decision]:
    """Decisions, the latest first."""
    return queries.decisions()


@routes.get("decisions/<str:number>/", DECISION)
def decision(request: HttpRequest, number: str) -> Decision:
    """One decision."""
    return get_object_or_404(queries.decisions(), number=number)


@routes.post("proposals/<int:id>/close/", DECISION, Permission.CLOSE_VOTE, body=SeenForm, status=201)
def close(request: HttpRequest, id: int, seen: str) -> Decision:
    """Close the vote with a numbered decision, which approves or rejects."""
    return decision(request, services.close_vote(actor_of(request), proposal(request, id), seen=seen).number)


@routes.post("proposals/<int:id>/publish/", DECISION, Permission.PUBLISH, body=PublishForm)
def publish(request: HttpRequest, id: int, **values: Any) -> Decision:
    """Put an approved proposal's values into the register, and publish its notice."""
    return decision(
        request, services.publish(actor_of(request), proposal(request, id), **values).decision.number
    )


urlpatterns = routes.patterns()
