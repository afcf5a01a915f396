from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from committee.decisions.api import decision
from committee.papers.document import Document
from committee.papers.minutes import minutes
from committee.papers.models import MinutesNote
from committee.papers.pack import pack
from committee.papers.services import add_note
from committee.papers.views import NoteForm
from committee.proposals.api import proposal
from core.access import Permission, actor_of
from core.api import Routes, serializer
from core.exports import attachment

routes = Routes("Voting")

NOTE = serializer("MinutesNote", MinutesNote, "*", author="author__username")


def _as_docx(document: Document) -> HttpResponse:
    from committee.papers import word  # slow to import

    return attachment(word.to_docx(document), f"{document.name}.docx", word.DOCX_TYPE)


@routes.get("proposals/<int:id>/pack/", None)
def meeting_pack(request: HttpRequest, id: int) -> HttpResponse:
    """A proposal's meeting pack, as DOCX."""
    return _as_docx(pack(proposal(request, id)))


@routes.get("decisions/<str:number>/minutes/", None)
def decision_minutes(request: HttpRequest, number: str) -> HttpResponse:
    """A decision's minutes, as DOCX."""
    return _as_docx(minutes(decision(request, number)))


@routes.rows("decisions/<str:number>/notes/", NOTE)
def notes(request: HttpRequest, number: str) -> QuerySet[MinutesNote]:
    """What the secretary has added to the minutes."""
    return decision(request, number).notes.order_by("pk")


@routes.post("decisions/<str:number>/notes/", NOTE, Permission.KEEP_COMMITTEE, body=NoteForm, status=201)
def note(request: HttpRequest, number: str, **values: Any) -> MinutesNote:
    """Append the place or remarks to the minutes, for good."""
    return add_note(actor_of(request), decision(request, number), **values)


urlpatterns = routes.patterns()
