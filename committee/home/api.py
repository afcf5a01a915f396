from datetime import date
from typing import Any

from django.http import HttpRequest

from committee.home import queries
from committee.home.services import record_methodology_review
from committee.home.views import MethodologyForm
from core.access import Permission, actor_of
from core.api import DateField, Routes, serializer

routes = Routes("Committees")

METHODOLOGY = serializer("MethodologyReview", reviewed=DateField(), due=DateField())


@routes.get("methodology-review/", METHODOLOGY)
def methodology(request: HttpRequest) -> dict[str, date]:
    """When the risk methodology was last reviewed, and when the next review is due. RM 54."""
    return {"reviewed": queries.methodology_reviewed(), "due": queries.methodology_due()}


@routes.post("methodology-review/", METHODOLOGY, Permission.KEEP_COMMITTEE, body=MethodologyForm)
def record(request: HttpRequest, **values: Any) -> dict[str, date]:
    """Record a review, which starts the three years afresh."""
    record_methodology_review(actor_of(request), **values)
    return methodology(request)


urlpatterns = routes.patterns()
