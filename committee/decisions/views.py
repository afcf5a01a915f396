from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from committee.consequences.panels import summary
from committee.consequences.queries import fingerprint
from committee.consequences.tables import table_for
from committee.decisions import queries, services
from committee.decisions.models import Decision
from committee.fixings.panels import effect_on_fixings
from committee.members.models import Committee
from committee.proposals.forms import SeenForm
from committee.proposals.models import Proposal, State
from committee.proposals.tables import item_table, kind_filter, state_badge
from committee.voting.queries import standing
from committee.voting.tables import vote_badge
from core.access import Permission, actor_of, allow
from core.forms import cleaned
from core.tables import Column, DayFilter, Filter, Table
from riskparams.catalogue import Market

_OUTCOMES = (State.APPROVED, State.PUBLISHED, State.REJECTED, State.WITHDRAWN)
DECISIONS = Table(
    "decisions",
    [
        Column("number", _("Decision"), link=Decision.get_absolute_url),
        Column("title", _("Proposal"), lambda decision: str(decision.proposal), sort="proposal__title"),
        Column("state", _("State"), "proposal__state", html=lambda decision: state_badge(decision.proposal)),
        Column("for", _("For"), lambda decision: decision.counts["for"], numeric=True, minor=True),
        Column(
            "against", _("Against"), lambda decision: decision.counts["against"], numeric=True, minor=True
        ),
        Column("closed_at", _("Decided"), minor=True),
    ],
    search=queries.mentioning,
    filters=[
        kind_filter("proposal__kind"),
        Filter("market", _("Market"), Market.choices, "proposal__market"),
        Filter("committee", _("Committee"), Committee.choices, "proposal__committee"),
        Filter("state", _("State"), [(state.value, state.label) for state in _OUTCOMES], "proposal__state"),
        DayFilter("from", _("From"), lookup="closed_at__date__gte"),
        DayFilter("to", _("To"), lookup="closed_at__date__lte"),
    ],
    empty=_("There is no decision yet. The chair makes one by closing a vote."),
)


@allow(Permission.READ)
def decisions(request: HttpRequest) -> HttpResponse:
    context = {
        "title": _("Decisions"),
        "intro": _("Search by number, title, instrument, parameter, or words of a reason."),
        "table": DECISIONS.bind(request, queries.decisions()),
    }
    return render(request, "core/list_page.html", context)


@allow(Permission.READ)
def decision(request: HttpRequest, number: str) -> HttpResponse:
    shown = get_object_or_404(queries.decisions(), number=number)
    proposal, vote = shown.proposal, standing(shown.proposal)
    overrides = item_table(proposal, filters=(), empty=_("Every value is as calculated."))
    context = {
        "title": _("Decision %(number)s") % {"number": shown.number},
        "decision": shown,
        "proposal": proposal,
        "state": state_badge(proposal),
        "ballots": [(elector, cast, vote_badge(cast)) for elector, cast in vote.ballots] if vote else [],
        "overrides": overrides.bind(request, proposal.items.with_reasons().by_attention()),
    }
    return render(request, "committee/decisions/decision.html", context)


@allow(Permission.CLOSE_VOTE)
@require_POST
def close_vote(request: HttpRequest, pk: int) -> HttpResponse:
    proposal = get_object_or_404(Proposal, pk=pk)
    made = services.close_vote(actor_of(request), proposal, **cleaned(request, SeenForm))
    messages.success(request, _("The vote is closed with decision %(number)s.") % {"number": made.number})
    return redirect(proposal)


class PublishForm(forms.Form):
    next_trading_day = forms.BooleanField(
        required=False, help_text=_("Nothing takes effect before the next trading day.")
    )


@allow(Permission.PUBLISH)
def publish(request: HttpRequest, pk: int) -> HttpResponse:
    """Shows what publishing would do, and publishes only while that still holds."""
    proposal = get_object_or_404(Proposal, pk=pk)
    shown = fingerprint(proposal)
    if request.method == "POST":
        if proposal.state == State.APPROVED and request.POST.get("shown", shown) != shown:
            messages.warning(request, _("Something changed after this page opened. Check it again."))
            return redirect("decisions:publish", pk)
        notice = services.publish(actor_of(request), proposal, **cleaned(request, PublishForm))
        messages.success(request, _("Decision %(number)s is published.") % {"number": notice.decision.number})
    if proposal.state != State.APPROVED:
        return redirect(proposal)
    context: dict[str, Any] = summary(request, proposal) | {
        "title": _("Publish decision %(number)s") % {"number": proposal.decision.number},
        "here": "publish",
        "shown": shown,
        "first_day": proposal.applies_from(),
        "panels": [html for html in (effect_on_fixings(request, proposal),) if html],
    }
    if (forecast := context["forecast"]) and (rows := forecast.rows.filter(changes=True)).exists():
        table = replace(table_for(forecast), search=(), filters=(), per_page=10)
        context["table"] = table.bind(request, rows.order_by("position"))
    return render(request, "committee/decisions/publish.html", context)
