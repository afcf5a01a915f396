from datetime import date

from django.http import HttpRequest

from audit.jobs.api import JOB
from audit.jobs.models import Job
from committee.disclosures.services import start_disclosure
from committee.disclosures.views import DisclosureForm
from core.access import Permission, actor_of
from core.api import Routes

routes = Routes("New proposals")


@routes.post("proposals/new/disclosure/", JOB, Permission.PROPOSE, body=DisclosureForm, status=202)
def start(request: HttpRequest, market: str, as_of: date) -> Job:
    """Calculate a quarterly disclosure. The job's `result` is the drafted proposal."""
    return start_disclosure(actor_of(request), market, as_of)


urlpatterns = routes.patterns()
