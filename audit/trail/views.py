"""Browsing the audit trail."""

from collections.abc import Callable
from typing import Any

from django.db.models import TextField
from django.db.models.functions import Cast
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from audit.trail.models import Event
from audit.trail.services import ACTION_REFUSED, head
from audit.trail.wording import changes, in_words, kind_in_words, sentence
from core.access import COMMAND_LINE, SYSTEM, Permission, allow
from core.display import show
from core.models import User
from core.tables import Column, DayFilter, Filter, Table

_AUTOMATIC: dict[str, Any] = {SYSTEM.username: _("The system"), COMMAND_LINE.username: _("The command line")}


def _values(field: str, word: Callable[[str], object]) -> list[tuple[Any, str]]:
    values = Event.objects.order_by(field).values_list(field, flat=True).distinct()
    return sorted(
        ((value, str(word(value))) for value in values), key=lambda pair: pair[1].lstrip("…: ").casefold()
    )


def _actors() -> list[tuple[Any, str]]:
    names = {user.username: str(user) for user in User.objects.all()} | _AUTOMATIC
    return _values("actor", lambda name: names.get(name, name))


def _story(event: Event) -> SafeString:
    why = (
        format_html("<br><small>{}</small>", Truncator(show(event.reason)).chars(200)) if event.reason else ""
    )
    return format_html("{}{}", sentence(event), why)


EVENTS = Table(
    "audit-trail",
    [
        Column("number", _("No."), numeric=True, link=Event.get_absolute_url),
        Column("at", _("When")),
        Column("actor", _("Who")),
        Column("kind", _("Kind"), on_page=False),
        Column("event", _("What happened"), sentence, html=_story, below=True),
        Column("subject", _("Subject"), minor=True),
        Column("before", _("Before"), lambda event: in_words(event.before), on_page=False),
        Column("after", _("After"), lambda event: in_words(event.after), on_page=False),
        Column("reason", _("Reason"), on_page=False),
        Column("previous_hash", _("Previous hash"), on_page=False),
        Column("hash", _("Hash"), on_page=False),
    ],
    search=["actor", "kind", "subject", "reason", "hash", "details"],
    filters=[
        Filter("kind", _("Kind"), lambda: _values("kind", kind_in_words)),
        Filter("actor", _("Who"), _actors),
        DayFilter("from", _("From"), lookup="at__date__gte"),
        DayFilter("to", _("To"), lookup="at__date__lte"),
    ],
    row_class=lambda event: "warn" if event.kind == ACTION_REFUSED.name else "",
)
CHANGES = Table(
    "event",
    [
        Column("field", _("Field"), lambda row: row[0]),
        Column("before", _("Before"), lambda row: row[1] or None),
        Column("after", _("After"), lambda row: row[2] or None),
    ],
    row_class=lambda row: "quiet" if row[1] == row[2] else "",
)


@allow(Permission.READ)
def events(request: HttpRequest) -> HttpResponse:
    rows = Event.objects.defer("seals").annotate(details=Cast("params", TextField())).order_by("-number")
    page = {"title": _("Audit trail"), "table": EVENTS.bind(request, rows), "head": head()}
    return render(request, "audit/trail/events.html", page)


@allow(Permission.READ)
def event(request: HttpRequest, number: int) -> HttpResponse:
    found = get_object_or_404(Event, number=number)
    fields = changes(found)
    page = {
        "title": _("Event %(number)s") % {"number": number},
        "event": found,
        "sentence": sentence(found),
        "changes": CHANGES.bind(request, fields) if fields else None,
        "sealed": [
            (seal["table"], sum(last - first + 1 for first, last in seal["ids"])) for seal in found.seals
        ],
        "intact": found.calculated_hash() == found.hash,
        "previous": Event.objects.filter(number=number - 1).only("number").first(),
        "next": Event.objects.filter(number=number + 1).only("number").first(),
    }
    return render(request, "audit/trail/event.html", page)
