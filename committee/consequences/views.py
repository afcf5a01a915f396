from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from audit.jobs.models import UNFINISHED
from committee.consequences.models import Consequence
from committee.consequences.panels import summary
from committee.consequences.services import ask_for_forecast
from committee.consequences.tables import table_for
from committee.proposals.models import Proposal
from core.access import Permission, allow

_PAGES = {"consequences": "consequences:all", "publish": "decisions:publish"}


@allow(Permission.READ)
def every_instrument(request: HttpRequest, pk: int) -> HttpResponse:
    context = summary(request, get_object_or_404(Proposal, pk=pk))
    forecast = context["forecast"]
    rows = forecast.rows.order_by("position") if forecast else Consequence.objects.none()
    context |= {
        "title": _("Consequences"),
        "table": table_for(forecast).bind(request, rows),
        "here": "consequences",
    }
    return render(request, "committee/consequences/instruments.html", context)


@allow(Permission.READ)
@require_POST
def refresh(request: HttpRequest, pk: int) -> HttpResponse:
    """Ask for the forecast, and lead back to the page once it is there. Until then htmx is told nothing."""
    proposal = get_object_or_404(Proposal, pk=pk)
    job = ask_for_forecast(proposal)
    if job and job.state in UNFINISHED and "HX-Request" in request.headers:
        return HttpResponse(status=204)
    return redirect(reverse(_PAGES.get(request.POST.get("page", ""), "proposals:proposal"), args=[pk]))
