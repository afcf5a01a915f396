from datetime import date

from django.http import HttpRequest, HttpResponse

from audit.jobs.api import JOB
from audit.jobs.models import Job
from committee.reviews.services import start_review
from committee.reviews.views import ReviewForm, download_workbook
from core.access import Permission, actor_of
from core.api import Routes

routes = Routes("New proposals")


@routes.post("proposals/new/review/", JOB, Permission.PROPOSE, body=ReviewForm, status=202)
def start(request: HttpRequest, market: str, as_of: date) -> Job:
    """Calculate a quarterly review. The job's `result` is the drafted proposal."""
    return start_review(actor_of(request), market, as_of)


@routes.get("runs/<int:id>/workbook/<path:subject>/", None, tag="Runs")
def workbook(request: HttpRequest, id: int, subject: str) -> HttpResponse:
    """A review's calculation for one instrument, as a workbook with live formulas."""
    return download_workbook(request, id, subject)


urlpatterns = routes.patterns()
