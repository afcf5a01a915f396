"""The pages of participants' own rates, which are never public."""

from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache

from committee.values import queries
from committee.values.jobs import runs_of, start_figures
from core import clock
from core.access import Permission, actor_of, allow, request_permissions
from core.display import show, show_percent
from core.forms import day_from
from core.tables import Column, Table
from riskparams.catalogue import Market
from riskparams.daily.participants import are_prepared, own_figures
from riskparams.register.views import COLUMNS


def _with_sign(name: str) -> Any:
    return lambda row: (show_percent if row.is_rate else show)(getattr(row, name))


PARTICIPANTS = Table(
    "participants",
    [
        Column(
            "participant",
            _("Participant"),
            link=lambda row: reverse("values:participant", args=[row["participant"]]),
        ),
        Column("values", _("Values in force"), numeric=True),
        Column("changed", _("Last changed")),
    ],
    search=["participant"],
    empty=_("No participant has parameters of its own."),
)
FIGURE_COLUMNS = (
    Column("market", _("Market"), html=lambda row: Market(row.market).label, minor=True),
    Column("subject", _("Applies to")),
    Column("figure", _("Figure")),
    Column("detail", _("Kind or tenor")),
    Column("common", _("For everyone"), numeric=True, html=_with_sign("common")),
    Column("own", _("For this participant"), numeric=True, html=_with_sign("own")),
)


@allow(Permission.READ)
@never_cache
def participants(request: HttpRequest) -> HttpResponse:
    may_propose = Permission.PROPOSE in request_permissions(request)
    context = {
        "title": _("Participants' own rates"),
        "intro": _("Nothing on these pages is ever public."),
        "links": [(reverse("values:for_participant"), _("Propose a value"))] if may_propose else [],
        "table": PARTICIPANTS.bind(request, queries.participants(clock.today())),
    }
    return render(request, "core/list_page.html", context)


@allow(Permission.READ)
@never_cache
def participant(request: HttpRequest, code: str) -> HttpResponse:
    entries = queries.entries_of(code)
    if not entries.exists():
        raise Http404
    applies_on = day_from(request, "applies_on")
    if request.method == "POST":
        return redirect(start_figures(actor_of(request), code, applies_on))
    runs = runs_of(code, applies_on)
    ready = all(are_prepared(run, code) for run in runs)
    rows = [figure for run in runs for figure in own_figures(run, code)] if ready else None
    figures = Table(
        f"participant-{code}",
        FIGURE_COLUMNS,
        search=["subject"],
        empty=_("No figure differs from everyone's on this day.")
        if runs
        else _("No run applies on this day."),
    )
    context = {
        "title": gettext("Participant %(code)s") % {"code": code},
        "code": code,
        "applies_on": applies_on or max((run.applies_on for run in runs), default=None),
        "figures": "" if rows is None else figures.bind(request, rows),
        "ready": ready,
        "entries": Table("own-values", COLUMNS, prefix="values").bind(request, entries),
    }
    return render(request, "committee/values/participant.html", context)
