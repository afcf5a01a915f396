from datetime import date

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from audit.jobs.api import JOB
from audit.jobs.models import Job
from audit.runs.api import run
from committee.reviews.experts import Suggested, gaps_of
from committee.reviews.going_live import start_go_live
from committee.reviews.queries import Change, changes, items_about, reviews
from committee.reviews.services import start_review
from committee.reviews.views import GoLiveForm, ReviewForm, download_workbook
from core.access import Permission, actor_of
from core.api import CharField, DecimalField, IntegerField, Routes, serializer

routes = Routes("New proposals")

CHANGE = serializer(
    "ReviewChange",
    None,
    "before after market_data parameters override",
    parameter=CharField("item__parameter"),
)
SUGGESTION = serializer(
    "SuggestedMinimum",
    item=IntegerField("item__pk"),
    instrument=CharField("item__instrument"),
    group=CharField(),
    rate=DecimalField(),
    grounds=CharField(),
)


class ReviewBody(ReviewForm):
    ask_rates = forms.BooleanField(
        required=False,
        help_text="With no repo deals, add the minimum interest-rate risk as items without a value.",
    )


@routes.post("proposals/new/review/", JOB, Permission.PROPOSE, body=ReviewBody, status=202)
def start(request: HttpRequest, market: str, as_of: date | None = None, ask_rates: bool = False) -> Job:
    """Calculate a quarterly review. The job's `result` is the drafted proposal."""
    return start_review(actor_of(request), market, as_of, ask_rates=ask_rates)


@routes.post("proposals/new/go-live/", JOB, Permission.PROPOSE, body=GoLiveForm, status=202)
def go_live(request: HttpRequest, market: str, day: date | None = None, warm_up: int | None = None) -> Job:
    """Calculate a market's first review, with its parameters. The job's `result` is the drafted proposal."""
    return start_go_live(actor_of(request), market, day, warm_up)


@routes.rows("proposals/<int:id>/suggestions/", SUGGESTION, tag="Proposals")
def suggestions(request: HttpRequest, id: int) -> list[Suggested]:
    """Minimums by another method, for a review's bonds that still have none. An override accepts one."""
    groups = gaps_of(get_object_or_404(reviews(), pk=id)).groups
    return [each for bonds in groups.values() for each in bonds]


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
