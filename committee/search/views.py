from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _

from committee.decisions.queries import decisions
from committee.decisions.views import DECISIONS
from committee.proposals.models import Proposal
from committee.proposals.tables import PROPOSALS, state_badge
from core import clock
from core.access import Permission, allow
from core.tables import Table
from marketdata.instruments.queries import selected
from marketdata.instruments.tables import INSTRUMENTS, instrument_list

MOST = 8


@allow(Permission.READ)
def search(request: HttpRequest) -> HttpResponse:
    """Each list is searched as its own page searches it, and links there for the rest."""
    words = request.GET.get("q", "").strip()
    lists: list[tuple[Any, str, Table, QuerySet[Any], Callable[[Any], tuple[Any, Any]]]] = [
        (
            _("Instruments"),
            "instruments:list",
            INSTRUMENTS,
            instrument_list(selected(), clock.today()),
            lambda it: (it.code, it.name),
        ),
        (
            _("Proposals"),
            "proposals:list",
            PROPOSALS,
            Proposal.objects.order_by("-pk"),
            lambda it: (f"{it.label} · {it}", state_badge(it)),
        ),
        (_("Decisions"), "decisions:list", DECISIONS, decisions(), lambda it: (it.number, it.proposal)),
    ]
    groups = []
    for heading, route, table, rows, line in lists if words else ():
        if found := list(table.narrow(request, rows)[: MOST + 1]):
            more = len(found) > MOST and f"{reverse(route)}?{urlencode({'q': words})}"
            groups.append((heading, [(it.get_absolute_url(), *line(it)) for it in found[:MOST]], more))
    return render(
        request, "committee/search/results.html", {"title": _("Search"), "words": words, "groups": groups}
    )
