from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import is_valid_path

from audit.jobs import services
from audit.jobs.models import Job, LogLine
from audit.jobs.views import JOBS
from core.access import Permission, actor_of
from core.api import BooleanField, CharField, IntegerField, Routes, serializer

routes = Routes("Jobs")


def _result(job: Job) -> str | None:
    """The API's addresses mirror the pages'."""
    address = job.result_url.replace("/work/", "/api/v1/", 1)
    return address if address != job.result_url and is_valid_path(address.partition("?")[0]) else None


JOB = serializer(
    "Job",
    Job,
    "id kind arguments state started_by created_at started_at finished_at",
    finished=BooleanField(),
    percent=IntegerField(),
    doing=CharField(),
    error=CharField(),
    result=CharField(
        _result, "The API's address of what it made, where that is one object.", allow_null=True
    ),
    result_page=CharField("result_url"),
)


@routes.rows("jobs/", JOB, table=JOBS)
def jobs(request: HttpRequest) -> QuerySet[Job]:
    """Imports and calculations, the latest first."""
    return Job.objects.order_by("-pk")


@routes.get("jobs/<int:id>/", JOB)
def job(request: HttpRequest, id: int) -> Job:
    """One job. After a 202, ask until it has `finished`."""
    return get_object_or_404(Job, pk=id)


@routes.rows("jobs/<int:id>/log/", serializer("LogLine", LogLine, "at", message=CharField()))
def log(request: HttpRequest, id: int) -> QuerySet[LogLine]:
    """What a job has reported."""
    return job(request, id).lines.all()


@routes.post("jobs/<int:id>/retry/", JOB, Permission.READ, status=202)
def retry(request: HttpRequest, id: int) -> Job:
    """Try a failed job again. It also needs the scope that starts such a job."""
    return services.retry(actor_of(request), job(request, id).pk)


urlpatterns = routes.patterns()
