from datetime import date

from django.http import HttpRequest, HttpResponse

from audit.jobs.api import JOB
from audit.jobs.models import Job
from audit.runs.api import run
from committee.reviews.queries import Change, changes, items_about
from committee.reviews.services import start_review
from committee.reviews.views import ReviewForm, download_workbook
from core.access import Permission, actor_of
from core.api import CharField, Routes, serializer

routes = Routes("New proposals")

CHANGE = serializer(
    "ReviewChange",
    None,
    "before after market_data parameters override",
    parameter=CharField("item__parameter"),
)


@routes.post("proposals/new/review/", JOB, Permission.PROPOSE, body=ReviewForm, status=202)
def start(request: HttpRequest, market: str, as_of: date) -> Job:
    """Calculate a quarterly review. The job's `result` is the drafted proposal."""
    return start_review(actor_of(request), market, as_of)


@routes.get("runs/<int:id>/workbook/<path:subject>/", None, tag="Runs")
def workbook(request: HttpRequest, id: int, subject: str) -> HttpResponse:
    """A review's calculation for one instrument, as a workbook with live formulas."""
    return download_workbook(request, id, subject)


@routes.rows("runs/<int:id>/change/<path:subject>/", CHANGE, tag="Runs")
def change(request: HttpRequest, id: int, subject: str) -> list[Change]:
    """How a subject's values changed since the last published review, split by cause."""
    found = run(request, id)
    return changes(found, items_about(found, subject))


urlpatterns = routes.patterns()
