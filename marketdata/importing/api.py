from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from rest_framework import serializers

from core.access import Permission, actor_of
from core.api import BooleanField, CharField, JSONField, NestedField, Routes, serializer
from marketdata.importing import services, tables, undoing, views
from marketdata.importing.declaring import IMPORT_KINDS, ImportKind
from marketdata.importing.forms import OptionsForm, ReasonForm, UploadForm
from marketdata.importing.manual import described_columns
from marketdata.importing.models import Correction, Import
from marketdata.reading import ReadOptions
from marketdata.reading.limits import check_size

routes = Routes("Imports")
EDIT = Permission.EDIT_MARKET_DATA

COLUMN = serializer(
    "FileColumn",
    name=CharField(),
    required=BooleanField(),
    meaning=CharField(),
    choices=CharField(),
    example=CharField(),
)
KIND = serializer(
    "ImportKind",
    name=CharField(),
    label=CharField(),
    help=CharField(),
    columns=NestedField(COLUMN, described_columns, many=True),
)
IMPORT = serializer(
    "Import",
    Import,
    "id kind name state new changed unchanged removed first_day last_day uploaded_at imported_at",
    uploaded_by="uploaded_by__username",
    sha256="file_id",
    job="job_id",
)
PREVIEW = serializer(
    "ImportDetail",
    Import,
    "fingerprint options",
    IMPORT,
    in_progress=BooleanField(help_text="Whether a job is checking or writing it now."),
    report=JSONField(
        help_text="`problems` with their rows, or `warnings`, a `sample` and the first `changes`."
    ),
)


class OptionsBody(serializers.Serializer):
    mapping = serializers.DictField(
        child=serializers.CharField(allow_blank=True, max_length=200),
        required=False,
        help_text="The file's header for each of our columns; empty to read none.",
    )
    defaults = serializers.DictField(
        child=serializers.CharField(max_length=200),
        required=False,
        help_text="A value for each column that the file lacks.",
    )

    def get_fields(self) -> dict[str, Any]:
        general = {
            name: serializers.CharField(required=False, allow_blank=True, max_length=100)
            for name in OptionsForm.base_fields
        }
        return {**general, **super().get_fields()}


class ConfirmBody(serializers.Serializer):
    fingerprint = serializers.CharField(
        max_length=64, allow_blank=True, help_text="Of the preview that was read."
    )


@routes.rows("import-kinds/", KIND)
def kinds(request: HttpRequest) -> list[ImportKind]:
    """The kinds of file, with their columns."""
    return [kind for _name, kind in sorted(IMPORT_KINDS.items())]


@routes.rows("imports/", IMPORT, table=tables.IMPORTS)
def imports(request: HttpRequest) -> QuerySet[Import]:
    """Files and hand edits, the latest first."""
    return Import.objects.defer("report", "days").order_by("-pk")


@routes.post("imports/", PREVIEW, EDIT, body=UploadForm, status=202)
def upload(request: HttpRequest, kind: str, file: Any, instrument: str) -> Import:
    """Upload a file for a preview. Read it until it is not `in_progress`, then confirm it."""
    check_size(file.size)
    return services.upload(
        actor_of(request), kind, file.name, file.read(), ReadOptions(instrument=instrument)
    )


@routes.get("imports/<int:id>/", PREVIEW)
def entry(request: HttpRequest, id: int) -> Import:
    """A file's preview, or what it changed. A file of positions also needs the scope `see_positions`."""
    return views.readable(request, id)


@routes.post("imports/<int:id>/check/", PREVIEW, EDIT, body=OptionsBody, status=202)
def check(request: HttpRequest, id: int, **options: Any) -> Import:
    """Make a new preview with these reading options."""
    return services.check_again(actor_of(request), entry(request, id).pk, ReadOptions(**options))


@routes.post("imports/<int:id>/confirm/", PREVIEW, EDIT, body=ConfirmBody, status=202)
def confirm(request: HttpRequest, id: int, fingerprint: str) -> Import:
    """Write what the preview showed. It is written when its `state` is `done`."""
    return services.confirm(actor_of(request), entry(request, id).pk, fingerprint)


@routes.post("imports/<int:id>/discard/", PREVIEW, EDIT)
def discard(request: HttpRequest, id: int) -> Import:
    """Give up a file that has not been imported."""
    return services.discard(actor_of(request), entry(request, id).pk)


@routes.post("imports/<int:id>/undo/", PREVIEW, EDIT, body=ReasonForm)
def undo(request: HttpRequest, id: int, reason: str) -> Import:
    """Remove an import's new rows, and bring back the values that it replaced."""
    return undoing.undo(actor_of(request), entry(request, id).pk, reason)


@routes.rows(
    "imports/<int:id>/corrections/",
    serializer("Correction", Correction, "key before after", earlier_import="earlier_source_id"),
)
def corrections(request: HttpRequest, id: int) -> QuerySet[Correction]:
    """The stored rows that an import changed or removed."""
    return entry(request, id).corrections.order_by("pk")


@routes.get("imports/<int:id>/original/", None)
def original(request: HttpRequest, id: int) -> HttpResponse:
    """The file as it was given."""
    return views.original(request, id)


urlpatterns = routes.patterns()
