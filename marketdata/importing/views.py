from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from core.access import Permission, actor_of, allow, forbidden, request_permissions
from core.errors import InvalidInput
from core.exports import FORMATS, attachment
from core.forms import form_page
from core.i18n import Message
from core.middleware import ON_REFUSED_PAGE
from marketdata.importing import files, services, tables, undoing
from marketdata.importing.declaring import IMPORT_KINDS, reading_permission
from marketdata.importing.forms import OptionsForm, ReasonForm, UploadForm
from marketdata.importing.listing import staff_links
from marketdata.importing.manual import described_columns
from marketdata.importing.models import Import
from marketdata.reading import Problem, ReadOptions
from marketdata.reading.limits import check_size

State = Import.State


def readable(request: HttpRequest, number: int) -> Import:
    """An import whose content the visitor may see. A refusal goes on record."""
    entry = get_object_or_404(Import.objects.select_related("job", "uploaded_by"), pk=number)
    if (needed := reading_permission(entry)) not in {Permission.READ, *request_permissions(request)}:
        error = forbidden(needed)
        for listener in ON_REFUSED_PAGE.values():
            listener(request, error)
        raise error
    return entry


@allow(Permission.READ)
def history(request: HttpRequest) -> HttpResponse:
    entries = Import.objects.select_related("uploaded_by").defer("report", "days").order_by("-pk")
    if Permission.SEE_POSITIONS not in request_permissions(request):
        entries = entries.exclude(kind__in=[kind.name for kind in IMPORT_KINDS.values() if kind.confidential])
    context = {"title": _("Imports"), "table": tables.IMPORTS.bind(request, entries)}
    return render(request, "core/list_page.html", {**context, "links": staff_links(request, "prices")})


@allow(Permission.EDIT_MARKET_DATA)
def new(request: HttpRequest) -> HttpResponse:
    def upload(values: dict[str, Any]) -> Import:
        file, options = values["file"], ReadOptions(instrument=values["instrument"])
        check_size(file.size)
        return services.upload(actor_of(request), values["kind"], file.name, file.read(), options)

    kind = IMPORT_KINDS.get(request.POST.get("kind") or request.GET.get("kind", "")) or IMPORT_KINDS["prices"]
    return form_page(
        request,
        UploadForm,
        upload,
        title=_("Import a file"),
        intro=_("Nothing is stored as market data until you have seen the preview and confirmed it."),
        submit=_("Preview"),
        back=reverse("imports:history"),
        initial={"kind": kind.name, "instrument": request.GET.get("instrument", "")},
        template="marketdata/importing/new.html",
        context={"kind": kind, "columns": described_columns(kind)},
    )


@allow(Permission.READ)
def detail(request: HttpRequest, number: int) -> HttpResponse:
    entry = readable(request, number)
    if request.headers.get("HX-Request"):
        return HttpResponse(status=204) if entry.in_progress else HttpResponseClientRefresh()
    report = entry.report
    context: dict[str, Any] = {
        "entry": entry,
        "title": str(entry),
        "kind": tables.kind_label(entry),
        "badge": tables.state_badge(entry),
        "is_open": entry.state in services.OPEN_STATES and not entry.in_progress,
        "can_undo": undoing.can_undo(entry),
        "columns": [(name, report["mapping"].get(name, name)) for name in report.get("columns", ())],
        "warnings": [Message.from_json(each) for each in report.get("warnings", ())],
    }
    if entry.state == State.INVALID:
        context |= _problems(request, report)
    elif entry.corrections.exists():
        context["changes"] = tables.CORRECTIONS.bind(request, entry.corrections.order_by("pk"))
    elif report.get("changes"):
        context["changes"] = tables.CHANGES.bind(request, report["changes"])
        context["more_changes"] = entry.changed + entry.removed > len(report["changes"])
    if context["is_open"]:
        context["options"] = OptionsForm(entry)
    return render(request, "marketdata/importing/detail.html", context)


def _problems(request: HttpRequest, report: dict[str, Any]) -> dict[str, Any]:
    """Faults of single rows go in a table. A missing column is left to the form that maps it."""
    problems = [Problem.from_json(each) for each in report["problems"]]
    general = [each for each in problems if each.row is None]
    in_rows = [each for each in problems if each.row is not None]
    return {
        "general": [each for each in general if each.message.params.get("name") not in report["missing"]],
        "problems": in_rows and tables.PROBLEMS.bind(request, in_rows),
        "options_help": any(problem.option for problem in problems),
    }


@allow(Permission.EDIT_MARKET_DATA)
@require_POST
def check(request: HttpRequest, number: int) -> HttpResponse:
    form = OptionsForm(get_object_or_404(Import, pk=number), request.POST)
    if not form.is_valid():
        raise InvalidInput(" ".join(str(text) for errors in form.errors.values() for text in errors))
    return redirect(services.check_again(actor_of(request), number, form.options()))


@allow(Permission.EDIT_MARKET_DATA)
@require_POST
def confirm(request: HttpRequest, number: int) -> HttpResponse:
    return redirect(services.confirm(actor_of(request), number, request.POST.get("fingerprint", "")))


@allow(Permission.EDIT_MARKET_DATA)
@require_POST
def discard(request: HttpRequest, number: int) -> HttpResponse:
    services.discard(actor_of(request), number)
    messages.success(request, _("The file was discarded."))
    return redirect("imports:history")


@allow(Permission.EDIT_MARKET_DATA)
def undo(request: HttpRequest, number: int) -> HttpResponse:
    entry = get_object_or_404(Import, pk=number)
    return form_page(
        request,
        ReasonForm,
        lambda values: undoing.undo(actor_of(request), number, values["reason"]),
        title=_("Undo import %(number)s") % {"number": number},
        intro=_(
            "Its new rows are removed, and the values that it replaced return. The file stays on record."
        ),
        submit=_("Undo the import"),
        back=entry.get_absolute_url(),
    )


@allow(Permission.READ)
def original(request: HttpRequest, number: int) -> HttpResponse:
    entry = readable(request, number)
    name = entry.name or f"{entry.kind}.csv"
    return attachment(files.original(entry.file_id), name, "application/octet-stream")


@allow(Permission.READ)
def template(request: HttpRequest, kind: str, file_format: str) -> HttpResponse:
    if kind not in IMPORT_KINDS or file_format not in ("csv", "xlsx"):
        raise Http404
    content = files.template(IMPORT_KINDS[kind], file_format)
    return attachment(content, f"{kind}.{file_format}", FORMATS[file_format][1])
