from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from audit.archives.jobs import start_archive
from audit.archives.views import ArchiveForm
from audit.jobs.api import JOB
from audit.jobs.models import Job
from audit.runs.models import Run
from core.access import Permission, actor_of
from core.api import Routes

routes = Routes("Runs")


@routes.post("runs/<int:id>/archive/", JOB, Permission.READ, body=ArchiveForm, status=202)
def archive(request: HttpRequest, id: int, side: str) -> Job:
    """Pack a run's inputs or results. For a day, the job's `result` then answers without that work."""
    return start_archive(actor_of(request), get_object_or_404(Run, pk=id), side)


urlpatterns = routes.patterns()
