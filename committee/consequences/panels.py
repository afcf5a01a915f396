"""The brief, with which a proposal's page opens."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from audit.jobs.models import JobState
from committee.consequences.cards import cards_of, line_of
from committee.consequences.charts import changes_chart
from committee.consequences.costs import cost_subject
from committee.consequences.queries import day_after_session, forecast_of, is_due, job_for
from committee.proposals.models import OPEN, Attention, Proposal
from committee.proposals.tables import open_flags, wants_table
from core.panels import panel
from riskparams.collateral.display import change_section

CARDS_A_PAGE, MOST_WARNINGS, MOST_WIDER, MOST_CHARTED = 8, 8, 12, 100


def summary(request: HttpRequest, proposal: Proposal) -> dict[str, Any]:
    """What `summary.html` needs. Nothing is calculated: a forecast that is out of date says so."""
    forecast = forecast_of(proposal)
    pending = is_due(proposal, forecast)
    job = job_for(proposal) if pending else None
    context: dict[str, Any] = {
        "proposal": proposal,
        "forecast": forecast,
        "pending": pending,
        "failed": job if job and job.state == JobState.FAILED else None,
        "next_day": proposal.state in OPEN and day_after_session(proposal),
    }
    if forecast:
        first = forecast.rows.defer("history", "remarks").order_by("position")[:MOST_CHARTED]
        context |= {
            "warnings": forecast.warnings[:MOST_WARNINGS],
            "more_warnings": len(forecast.warnings[MOST_WARNINGS:]),
            "chart": changes_chart(list(first)),
        }
    return context


@panel("proposal_top", order=5)
def brief(request: HttpRequest, proposal: Proposal) -> SafeString | None:
    if wants_table(request) or not proposal.rules.has_figures:
        return None
    context = summary(request, proposal)
    if forecast := context["forecast"]:
        judged = forecast.rows.filter(needs_judgement=True).order_by("position")
        page = Paginator(judged, CARDS_A_PAGE).get_page(request.GET.get("cards"))
        wider = proposal.items.filter(instrument="")
        notable = sorted(
            (item for item in wider if item.attention != Attention.SAME), key=lambda it: (it.attention, it.pk)
        )
        context |= {
            "page": page,
            "cards": cards_of(proposal, list(page)),
            "wider": [line_of(proposal, item) | {"flags": open_flags(item)} for item in notable[:MOST_WIDER]],
            "more_wider": len(notable[MOST_WIDER:]),
            "collateral": forecast.cost is not None and change_section(request, cost_subject(proposal)),
        }
    return render_to_string("committee/consequences/brief.html", context, request)
