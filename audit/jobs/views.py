"""The list of jobs, and a job's live page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from audit.jobs import services
from audit.jobs.declaring import JOB_KINDS
from audit.jobs.heartbeat import worker_is_alive
from audit.jobs.models import Job, JobState
from core.access import Permission, actor_of, allow, request_permissions
from core.display import badge
from core.tables import Column, Filter, Table

MOST_LINES = 200
_TONES: dict[str, str] = {JobState.RUNNING: "info", JobState.DONE: "good", JobState.FAILED: "bad"}


def _badge(job: Job) -> SafeString:
    return badge(job.get_state_display(), _TONES.get(job.state, ""))


JOBS = Table(
    "jobs",
    [
        Column("number", _("No."), "pk", numeric=True, link=Job.get_absolute_url),
        Column("job", _("Job"), "label", sort="kind", link=Job.get_absolute_url),
        Column("state", _("State"), html=_badge),
        Column("started_by", _("Started by"), minor=True),
        Column("created_at", _("When")),
        Column("seconds", _("Duration"), numeric=True, unit=_("s"), places=1, minor=True),
        Column("error", _("Error"), minor=True),
    ],
    filters=[
        Filter("kind", _("Job"), lambda: [(name, str(kind.label)) for name, kind in JOB_KINDS.items()]),
        Filter("state", _("State"), JobState.choices),
    ],
    empty=_("No jobs yet. Imports and calculations appear here as they start."),
)


@allow(Permission.READ)
def jobs(request: HttpRequest) -> HttpResponse:
    table = JOBS.bind(request, Job.objects.order_by("-pk"))
    return render(request, "core/list_page.html", {"title": _("Jobs"), "table": table})


@allow(Permission.READ)
def job(request: HttpRequest, pk: int) -> HttpResponse:
    """While the job is unfinished, the page asks for its own status every second."""
    found = get_object_or_404(Job, pk=pk)
    kind = JOB_KINDS.get(found.kind)
    page = {
        "title": found.label,
        "job": found,
        "badge": _badge(found),
        "lines": list(found.lines.reverse()[:MOST_LINES])[::-1],
        "stalled": found.state == JobState.QUEUED and not worker_is_alive(),
        "may_retry": found.state == JobState.FAILED
        and kind
        and kind.permission in request_permissions(request),
    }
    template = "status" if request.headers.get("HX-Request") else "job"
    return render(request, f"audit/jobs/{template}.html", page)


@allow(Permission.READ)
@require_POST
def retry(request: HttpRequest, pk: int) -> HttpResponse:
    """The job's kind says which role may try it again."""
    return redirect(services.retry(actor_of(request), get_object_or_404(Job, pk=pk).pk))
