from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from audit.approvals.services import latest
from core.access import Permission, actor_of
from core.api import CharField, DateField, DateTimeField, DecimalField, IntegerField, Routes, serializer
from riskparams.safeguards import changes, display, queries, services
from riskparams.safeguards.forms import ConfirmForm
from riskparams.safeguards.models import Batch, Check, Finding

routes = Routes("Safeguards")


def _approval(batch: Batch) -> int | None:
    request = latest(services.BATCH, batch.pk)
    return request.pk if request else None


BATCH = serializer(
    "Batch",
    Batch,
    "id source first_day last_day state is_correction count reason note made_at published_at",
    summary=CharField(queries.in_words),
    approval=IntegerField(_approval, "The request for a second person.", allow_null=True),
)
FINDING = serializer(
    "Finding",
    Finding,
    "id date subject since confirmed_by confirmed_at reason",
    check=CharField("check_name", choices=Check),
    message=CharField("words"),
    state=CharField(display.finding_state, choices=["holds", "confirmed", "standing"]),
    batch="batch_id",
)
CHANGED = serializer(
    "CorrectedFigure",
    date=DateField(help_text="The day of the market data."),
    table=CharField(),
    subject=CharField(help_text="The instrument, currency or group."),
    key=CharField("where", "The rest of the row's key in its table, joined by `|`."),
    figure=CharField("name"),
    before=DecimalField(),
    after=DecimalField(allow_null=True),
    before_since=DateTimeField("since", "When the earlier value was published."),
)


@routes.rows("batches/", BATCH, table=display.BATCHES)
def batches(request: HttpRequest) -> QuerySet[Batch]:
    """The figures that a check has held or that correct published ones, the latest first."""
    return queries.noteworthy()


@routes.get("batches/<int:id>/", BATCH)
def batch(request: HttpRequest, id: int) -> Batch:
    """Figures that are published together."""
    return get_object_or_404(Batch, pk=id)


@routes.rows("batches/<int:id>/findings/", FINDING)
def findings(request: HttpRequest, id: int) -> QuerySet[Finding]:
    """What the checks found: the exceptions, and the conditions that were already there."""
    return batch(request, id).findings.order_by("-is_new", "pk")


@routes.rows("batches/<int:id>/changes/", CHANGED)
def changed(request: HttpRequest, id: int) -> list[Any]:
    """Every published figure that it changes."""
    return changes.listed(batch(request, id).changes_id)


@routes.post("batches/<int:id>/confirm/", BATCH, Permission.RUN_CALCULATIONS, body=ConfirmForm)
def confirm(request: HttpRequest, id: int, reason: str, note: str, only: list[int]) -> Batch:
    """Confirm exceptions and give a correction's reason. It is published unless it needs a second person."""
    return services.confirm(actor_of(request), batch(request, id).pk, reason, note=note, only=only)


@routes.rows("exceptions/", FINDING, table=display.CONFIRMED)
def confirmed(request: HttpRequest) -> QuerySet[Finding]:
    """Every exception that was confirmed, the latest first."""
    return queries.confirmed()


urlpatterns = routes.patterns()
