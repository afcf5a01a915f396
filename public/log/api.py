from base64 import b64encode

from django.db.models import QuerySet
from django.http import HttpRequest

from core.api import CharField, IntegerField, Routes, serializer
from public.log.models import LogEntry

routes = Routes("Public")

ENTRY = serializer(
    "LogEntry",
    index=IntegerField(help_text="From 0."),
    leaf=CharField(lambda entry: b64encode(entry.leaf.encode()).decode(), "Canonical JSON, in base64."),
)


@routes.rows("public/log/", ENTRY)
def entries(request: HttpRequest) -> QuerySet[LogEntry]:
    """The public log, in order. `/log/checkpoint` signs it, and an entry's tables are `/log/INDEX/NAME`."""
    return LogEntry.objects.only("leaf")


urlpatterns = routes.patterns()
