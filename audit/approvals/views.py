"""What waits for a second person, and the answer to one request."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from audit.approvals import services
from audit.approvals.models import Approval, Outcome
from core.access import Permission, actor_of, allow
from core.display import badge
from core.forms import ReasonField, form_page
from core.tables import Column, Filter, Table

_TONES: dict[str, str] = {Outcome.WAITING: "warn", Outcome.APPROVED: "good", Outcome.DECLINED: "bad"}


class ApproveForm(forms.Form):
    reason = ReasonField(required=False)


class DeclineForm(forms.Form):
    reason = ReasonField()


def outcome_badge(approval: Approval) -> SafeString:
    return badge(Outcome(approval.outcome).label, _TONES.get(approval.outcome, ""))


def answer_context(request: HttpRequest, approval: Approval | None) -> dict[str, Any]:
    """What `audit/approvals/answer.html` needs, on any page that shows a waiting change."""
    if approval is None:
        return {}
    objection = approval.is_waiting and services.objection(actor_of(request), approval)
    return {"approval": approval, "outcome": outcome_badge(approval), "objection": objection}


APPROVALS = Table(
    "approvals",
    [
        Column("requested_at", _("Asked"), minor=True),
        Column("change", _("What"), "words", link=Approval.get_absolute_url, wide=True),
        Column("requested_by", _("Asked by"), minor=True),
        Column("outcome", _("State"), html=outcome_badge),
        Column("answered_by", _("Answered by"), minor=True),
        Column("reason", _("Reason"), below=True),
    ],
    filters=[Filter("outcome", _("State"), Outcome.choices)],
    empty=_("Nothing has had to wait for a second person."),
)


@allow(Permission.READ)
def approvals(request: HttpRequest) -> HttpResponse:
    page = {
        "title": _("Second person"),
        "table": APPROVALS.bind(request, Approval.objects.order_by("-pk")),
        "exempt": services.is_exempt(),
        "needed": services.second_person_needed(),
    }
    return render(request, "audit/approvals/approvals.html", page)


@allow(Permission.READ)
def approval(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Approval, pk=pk)
    if found.address:
        return redirect(found)
    page = {"title": services.APPROVAL_KINDS[found.kind].label, **answer_context(request, found)}
    return render(request, "audit/approvals/approval.html", page)


@allow(Permission.APPROVE)
@require_POST
def approve(request: HttpRequest, pk: int) -> HttpResponse:
    approved = services.approve(actor_of(request), get_object_or_404(Approval, pk=pk).pk)
    messages.success(request, _("You have approved the change, and it has taken effect."))
    return redirect(approved)


@allow(Permission.APPROVE)
def decline(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Approval, pk=pk)
    return form_page(
        request,
        DeclineForm,
        lambda given: services.decline(actor_of(request), found.pk, given["reason"]),
        title=_("Decline the change"),
        intro=str(found.words),
        submit=_("Decline"),
        back=found.get_absolute_url(),
    )


@allow(Permission.KEEP_COMMITTEE)
@require_POST
def turn_on(request: HttpRequest) -> HttpResponse:
    services.turn_on(actor_of(request))
    messages.success(request, _("The rule of the second person was turned on."))
    return redirect("approvals:list")
