from datetime import datetime

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from core.access import public_cached
from core.display import show
from core.i18n import msg
from core.tables import Column, Table
from public.log.formats import LOST, ORIGIN
from public.log.models import LogEntry
from public.log.queries import origins
from public.log.services import Cause
from public.log.sources import SOURCES
from public.log.tables import codes_after
from riskparams.catalogue import Market

TEXT = "text/plain; charset=utf-8"
KINDS = {
    ORIGIN: msg("New origin"),
    LOST: msg("Lost entry"),
    "notice": msg("Notice"),
    "day": msg("Daily figures"),
    "shift": msg("Intraday shift"),
    "prices": msg("Settlement prices"),
    "central-rates": msg("Central rates"),
    "repo-rates": msg("Indicative repo rates"),
    "swap-rates": msg("Swap rates"),
    "curves": msg("Yield curves"),
    "fixings": msg("USD/KZT fixings"),
    "disclosure": msg("Quarterly disclosure"),
    "renaming": msg("New code"),
    "correction": msg("Correction"),
    "balancing-price": msg("Prices for balancing deals"),
}


def _published(entry: LogEntry) -> datetime:
    return datetime.fromisoformat(entry.content["published_at"])


def _subject(entry: LogEntry) -> str:
    about = entry.content["about"]
    parts = [
        KINDS[entry.kind],
        about.get("market") and Market(about["market"]).label,
        *(about.get(name) for name in ("decision", "number", "family", "instrument")),
        about.get("date") and show(datetime.fromisoformat(about["date"]).date()),
    ]
    return " · ".join(map(str, filter(None, parts)))


ENTRIES = Table(
    "log",
    [
        Column("index", _("Entry"), link=LogEntry.get_absolute_url),
        Column("subject", _("Subject"), _subject),
        Column("published_at", _("Published"), _published, minor=True),
    ],
    empty=_("Nothing has been published yet."),
    per_page=20,
)


def _last() -> LogEntry:
    if found := LogEntry.objects.last():
        return found
    raise Http404


@public_cached
def proof(request: HttpRequest) -> HttpResponse:
    begun = [(each, _published(each), Cause(each.content["about"]["cause"])) for each in origins()]
    page = {
        "title": _("Check for yourself"),
        "last": LogEntry.objects.last(),
        "restarts": [each for each in begun if each[2] is not Cause.FIRST],
        "site": request.build_absolute_uri("/").rstrip("/"),
        "table": ENTRIES.bind(request, LogEntry.objects.order_by("-index")),
    }
    return render(request, "public/log/proof.html", page)


@public_cached
def checkpoint(request: HttpRequest) -> HttpResponse:
    return HttpResponse(_last().checkpoint, TEXT)


@public_cached
def key(request: HttpRequest) -> HttpResponse:
    return HttpResponse(f"{_last().key}\n", TEXT)


@public_cached
def entry(request: HttpRequest, index: int) -> HttpResponse:
    found = get_object_or_404(LogEntry, index=index)
    page = {"title": _subject(found), "entry": found, "published": _published(found)}
    return render(request, "public/log/entry.html", page)


@public_cached
def table(request: HttpRequest, index: int, name: str) -> HttpResponse:
    """Read from the same rows as the pages, and never from a copy, so that an edited figure shows here."""
    found = get_object_or_404(LogEntry, index=index)
    if name not in found.content["tables"]:
        raise Http404
    source, codes = SOURCES[found.kind], codes_after(found.content.get("renamings", 0))
    row = get_object_or_404(source.published(), pk=found.source_id)
    return HttpResponse(source.tables[name](row, codes), TEXT)
