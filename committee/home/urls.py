from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils.translation import gettext_lazy as _

from committee.proposals.models import OPEN, Proposal
from committee.proposals.tables import state_badge
from committee.voting.queries import awaiting
from core.access import Permission, actor_of, allow, request_permissions
from core.panels import panels


@allow(Permission.SIGNED_IN)
def home(request: HttpRequest) -> HttpResponse:
    reads = Permission.READ in request_permissions(request)
    context = {
        "title": _("Home"),
        "awaiting": awaiting(actor_of(request)) if reads else [],
        "open": [(each, state_badge(each)) for each in Proposal.objects.filter(state__in=OPEN)]
        if reads
        else [],
        "panels": panels("home", request) if reads else [],
    }
    return render(request, "committee/home/home.html", context)


urlpatterns = [path("work/", home, name="home")]
