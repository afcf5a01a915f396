from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from audit.trail.models import Event
from audit.trail.views import EVENTS
from audit.trail.wording import sentence
from core.api import CharField, Routes, serializer
from core.api.serializers import RawJSONField
from core.tables import DayFilter

routes = Routes("Audit trail")

EVENT = serializer(
    "Event",
    Event,
    "number at actor kind subject reason previous_hash hash",
    sentence=CharField(sentence),
    before=RawJSONField(allow_null=True),
    after=RawJSONField(allow_null=True),
)


@routes.rows(
    "events/",
    EVENT,
    filters=[each for each in EVENTS.filters if isinstance(each, DayFilter)],
    match={name: name for name in ("kind", "actor", "subject")},
)
def events(request: HttpRequest) -> QuerySet[Event]:
    """The audit trail, the latest event first."""
    return Event.objects.defer("seals").order_by("-number")


@routes.get("events/<int:number>/", EVENT)
def event(request: HttpRequest, number: int) -> Event:
    """One event."""
    return get_object_or_404(Event, number=number)


urlpatterns = routes.patterns()
