from django.db.models import QuerySet
from django.http import HttpRequest

from audit.jobs.api import JOB
from audit.jobs.models import Job
from audit.trail.models import Event
from audit.verifying.jobs import start_check
from audit.verifying.queries import Scope, checks
from audit.verifying.views import CheckForm
from core.access import Permission, actor_of
from core.api import CharField, IntegerField, Routes, serializer

routes = Routes("Audit")

CHECK = serializer(
    "Verification",
    Event,
    "at actor",
    scope=CharField("subject", choices=Scope),
    faults=IntegerField("params__count"),
)


@routes.rows("verifications/", CHECK)
def verifications(request: HttpRequest) -> QuerySet[Event]:
    """Each check of the records, the latest first."""
    return checks()


@routes.post("verifications/", JOB, Permission.READ, body=CheckForm, status=202)
def verify(request: HttpRequest, scope: str) -> Job:
    """Verify the records, or replay every run. The job fails if it finds a fault."""
    return start_check(actor_of(request), Scope(scope))


urlpatterns = routes.patterns()
