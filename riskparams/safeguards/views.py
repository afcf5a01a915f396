"""The page on which held figures are judged, and the report of all corrections and exceptions."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from audit.approvals.services import latest
from audit.approvals.views import answer_context
from core.access import Permission, actor_of, allow
from core.forms import form_page
from core.panels import panels
from marketdata.importing.models import Import
from riskparams.daily.services import start_days
from riskparams.safeguards import changes, display, evidence, queries, services
from riskparams.safeguards.forms import ConfirmForm
from riskparams.safeguards.models import Batch, Finding, Source, State

MOST_CARDS = 8


@allow(Permission.READ)
def report(request: HttpRequest) -> HttpResponse:
    page = {
        "title": _("Corrections and exceptions"),
        "batches": display.BATCHES.bind(request, queries.noteworthy()),
        "confirmed": display.CONFIRMED.bind(request, queries.confirmed()),
    }
    return render(request, "riskparams/safeguards/report.html", page)


@allow(Permission.READ, write=Permission.RUN_CALCULATIONS)
def batch(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Batch, pk=pk)
    holding = found.findings.filter(is_new=True, confirmed_at=None).order_by("pk")
    new = found.findings.filter(is_new=True).order_by("pk")
    shown = (holding if holding.exists() else new)[:MOST_CARDS]
    every = found.findings.order_by("-is_new", "pk")

    def confirm(given: dict[str, Any]) -> Batch:
        after = services.confirm(
            actor_of(request), found.pk, given["reason"], note=given["note"], only=given["only"]
        )
        if after.state == State.PUBLISHED:
            messages.success(request, _("The figures are published."))
        return after

    return form_page(
        request,
        ConfirmForm,
        confirm,
        title=str(found.title),
        initial={"reason": found.reason},
        template="riskparams/safeguards/batch.html",
        context={
            "batch": found,
            "badge": display.state_badge(found),
            "waits": found.state == State.WAITING,
            "holding": holding.count(),
            "cards": [_card(each) for each in shown],
            "findings": every.count() > len(shown) and display.FINDINGS.bind(request, every),
            "changes": found.is_correction
            and display.changes_table().bind(request, changes.listed(found.changes_id)),
            "versions": found.versions.order_by("date"),
            "can_rerun": found.source == Source.END_OF_DAY and found.state != State.PUBLISHED,
            "panels": panels("batch", request, found),
            **answer_context(request, latest(services.BATCH, found.pk)),
        },
    )


@allow(Permission.RUN_CALCULATIONS)
@require_POST
def run_again(request: HttpRequest, pk: int) -> HttpResponse:
    """From the earliest day whose data has changed, so that one click mends the basis too."""
    found = get_object_or_404(Batch, pk=pk, source=Source.END_OF_DAY)
    earlier = found.findings.filter(is_new=True, about__has_key="rerun").values_list("about", flat=True)
    own = found.versions.values_list("date", flat=True)
    first = min([*own, *(date.fromisoformat(about["rerun"]) for about in earlier)], default=found.last_day)
    return redirect(start_days(actor_of(request), first))


def _card(finding: Finding) -> dict[str, Any]:
    rows = evidence.source_rows(finding.date, finding.about)
    files = Import.objects.defer("report").in_bulk([row.source_id for row in rows if row.source_id])
    return {
        "finding": finding,
        "chart": evidence.chart_of(finding),
        "remedy": evidence.REMEDIES[finding.check_name],
        "rows": [(evidence.row_in_words(row), files.get(row.source_id)) for row in rows],
        "imports": [] if rows else finding.imports.defer("report").order_by("-pk")[: evidence.MOST_ROWS],
    }
