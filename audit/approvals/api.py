from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from audit.approvals import services
from audit.approvals.models import Approval
from audit.approvals.views import APPROVALS, ApproveForm, DeclineForm
from core.access import Permission, actor_of
from core.api import CharField, Routes, serializer

routes = Routes("Second person")

APPROVAL = serializer(
    "Approval",
    Approval,
    "id kind reason requested_by requested_at outcome answered_by answered_at answer",
    summary=CharField("words"),
)


@routes.rows("approvals/", APPROVAL, table=APPROVALS)
def approvals(request: HttpRequest) -> QuerySet[Approval]:
    """Every request for a second person, the latest first."""
    return Approval.objects.order_by("-pk")


@routes.get("approvals/<int:id>/", APPROVAL)
def approval(request: HttpRequest, id: int) -> Approval:
    """One request."""
    return get_object_or_404(Approval, pk=id)


@routes.post("approvals/<int:id>/approve/", APPROVAL, Permission.APPROVE, body=ApproveForm)
def approve(request: HttpRequest, id: int, reason: str) -> Approval:
    """Approve a change that someone else made, so that it takes effect."""
    return services.approve(actor_of(request), approval(request, id).pk, reason)


@routes.post("approvals/<int:id>/decline/", APPROVAL, Permission.APPROVE, body=DeclineForm)
def decline(request: HttpRequest, id: int, reason: str) -> Approval:
    """Refuse a change, or take back one's own."""
    return services.decline(actor_of(request), approval(request, id).pk, reason)


urlpatterns = routes.patterns()
