"""The list of runs, and a run's page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from audit.runs.archive import archive
from audit.runs.jobs import start_replay
from audit.runs.kinds import MARKET_LABELS, RUN_KINDS
from audit.runs.models import Run, StoredBundle
from audit.runs.queries import versions
from audit.trail.models import Event
from audit.trail.wording import sentence
from core.access import Permission, actor_of, allow
from core.editions import changes_since
from core.exports import attachment
from core.tables import Column, DayFilter, Filter, Table

RUNS = Table(
    "runs",
    [
        Column("number", _("No."), "pk", numeric=True, link=Run.get_absolute_url),
        Column("calculation", _("Calculation"), "label", sort="kind", link=Run.get_absolute_url),
        Column("market", _("Market"), html=lambda run: MARKET_LABELS.get(run.market, run.market)),
        Column("as_of", _("Data of")),
        Column("applies_on", _("Applies on"), minor=True),
        Column("version", _("Version"), numeric=True, minor=True),
        Column("edition", _("Edition"), numeric=True, on_page=False),
        Column("created_at", _("Calculated"), minor=True),
        Column("published_at", _("Published"), minor=True),
        Column("inputs", _("Inputs"), "inputs_id", on_page=False),
        Column("results", _("Results"), "results_id", on_page=False),
    ],
    filters=[
        Filter(
            "kind", _("Calculation"), lambda: [(name, str(kind.label)) for name, kind in RUN_KINDS.items()]
        ),
        DayFilter("date", _("Data of"), lookup="as_of"),
    ],
    empty=_("Nothing has been calculated yet. Each calculation is kept here with its inputs."),
)


@allow(Permission.READ)
def runs(request: HttpRequest) -> HttpResponse:
    table = RUNS.bind(request, Run.objects.order_by("-pk"))
    return render(request, "core/list_page.html", {"title": _("Runs"), "table": table})


@allow(Permission.READ)
def run(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Run, pk=pk)
    sizes = StoredBundle.objects.values_list("size", flat=True)
    page = {
        "title": found.label,
        "run": found,
        "market": MARKET_LABELS.get(found.market, found.market),
        "changes": changes_since(found.edition, found.kind),
        "inputs_size": sizes.get(pk=found.inputs_id),
        "results_size": sizes.get(pk=found.results_id),
        "versions": versions(found.kind, found.market).filter(as_of=found.as_of).order_by("version"),
        "events": [(event, sentence(event)) for event in Event.objects.filter(subject=f"run {pk}")],
    }
    return render(request, "audit/runs/run.html", page)


@allow(Permission.READ)
@require_POST
def replay(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(start_replay(actor_of(request), get_object_or_404(Run, pk=pk)))


@allow(Permission.READ)
def download(request: HttpRequest, pk: int, side: str) -> HttpResponse:
    content = archive(getattr(get_object_or_404(Run, pk=pk), f"{side}_id"))
    return attachment(content, f"run-{pk}-{side}.zip", "application/zip")
