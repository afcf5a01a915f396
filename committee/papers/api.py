from django.db.models import QuerySet
from django.http import HttpRequest

from committee.decisions.api import decision
from committee.papers.models import MinutesNote
from committee.papers.services import add_note
from committee.papers.views import NoteForm
from core.access import Permission, actor_of
from core.api import Routes, shape

routes = Routes("Voting")

NOTE = shape("MinutesNote", MinutesNote, "place remarks at", author="author__username")


@routes.rows("decisions/<str:number>/notes/", NOTE)
def minutes_notes(request: HttpRequest, number: str) -> QuerySet[MinutesNote]:
    """What the secretary has added to a decision's minutes."""
    return decision(request, number).notes.select_related("author").order_by("pk")


@routes.post("decisions/<str:number>/notes/", NOTE, Permission.KEEP_COMMITTEE, body=NoteForm, status=201)
def add_minutes_note(request: HttpRequest, number: str, place: str = "", remarks: str = "") -> MinutesNote:
    """Append the meeting's place, remarks, or both, to a decision's minutes."""
    return add_note(actor_of(request), decision(request, number), place=place, remarks=remarks)


urlpatterns = routes.patterns()
