from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from audit.jobs.api import JOB
from audit.jobs.models import Job
from audit.runs.jobs import start_replay
from audit.runs.models import Run
from audit.runs.views import RUNS, download
from core.access import Permission, actor_of
from core.api import CharField, IntegerField, Routes, serializer

routes = Routes("Runs")

RUN = serializer(
    "Run",
    Run,
    "id kind market as_of applies_on version known_at created_at published_at",
    job="job_id",
    edition=IntegerField(help_text="The edition of the calculation that made it."),
    inputs=CharField("inputs_id", "The SHA-256 of what it read."),
    results=CharField("results_id", "The SHA-256 of what it gave."),
)


@routes.rows("runs/", RUN, table=RUNS, match={"market": "market"})
def runs(request: HttpRequest) -> QuerySet[Run]:
    """Every calculation, the latest first."""
    return Run.objects.order_by("-pk")


@routes.get("runs/<int:id>/", RUN)
def run(request: HttpRequest, id: int) -> Run:
    """One calculation."""
    return get_object_or_404(Run, pk=id)


@routes.get("runs/<int:id>/inputs/", None)
def inputs(request: HttpRequest, id: int) -> HttpResponse:
    """What a run read, as a ZIP archive."""
    return download(request, id, "inputs")


@routes.get("runs/<int:id>/results/", None)
def results(request: HttpRequest, id: int) -> HttpResponse:
    """What a run gave, as a ZIP archive."""
    return download(request, id, "results")


@routes.post("runs/<int:id>/replay/", JOB, Permission.READ, status=202)
def replay(request: HttpRequest, id: int) -> Job:
    """Calculate a run again from its stored inputs. The job fails if the results differ."""
    return start_replay(actor_of(request), run(request, id))


urlpatterns = routes.patterns()
