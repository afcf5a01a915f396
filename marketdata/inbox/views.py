from typing import Any

from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from core.access import Permission, actor_of, allow
from core.forms import form_page
from core.i18n import Message
from core.tables import Column, DayFilter, Filter, Table
from marketdata.importing.declaring import IMPORT_KINDS
from marketdata.inbox import folders
from marketdata.inbox.models import Arrival, Expected, Outcome
from marketdata.inbox.queries import FOR_TOMORROW, OF_THE_DAY
from marketdata.inbox.services import MOST_FILES, expect

_TONES: dict[str, str] = {Outcome.IMPORTED: "good", Outcome.FAILED: "bad"}
_USUAL = (*OF_THE_DAY, *FOR_TOMORROW, "government-yields", "sofr", "reference", "external-quotes")

ARRIVALS = Table(
    "inbox",
    [
        Column("at", _("Time")),
        Column("kind", _("Kind")),
        Column(
            "name",
            _("File"),
            link=lambda row: row.entry_id and reverse("imports:detail", args=[row.entry_id]),
        ),
        Column(
            "outcome",
            _("State"),
            html=lambda row: format_html(
                '<span class="badge {}">{}</span>', _TONES.get(row.outcome, ""), row.get_outcome_display()
            ),
        ),
        Column("summary", _("Report"), lambda row: str(Message.from_json(row.summary)), below=True),
    ],
    search=("name", "kind"),
    filters=[Filter("outcome", _("State"), Outcome.choices), DayFilter("day", _("Day"))],
    empty=_("No file has come yet."),
)


class ExpectedForm(forms.Form):
    """A number for each kind, the daily ones first."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for name in [
            *(each for each in _USUAL if each in IMPORT_KINDS),
            *sorted({*IMPORT_KINDS} - {*_USUAL}),
        ]:
            self.fields[name] = forms.IntegerField(
                label=str(IMPORT_KINDS[name].label),
                help_text=f"{name}/",
                required=False,
                min_value=0,
                max_value=MOST_FILES,
            )


def all_arrivals() -> Any:
    return Arrival.objects.order_by("-pk")


@allow(Permission.READ)
def arrivals(request: HttpRequest) -> HttpResponse:
    page = {
        "title": _("Inbox"),
        "table": ARRIVALS.bind(request, all_arrivals()),
        "inbox": settings.INBOX,
        "waiting": [f"{each.kind}/{folders.printable(each.path.name)}" for each in folders.waiting()],
        "expected": Expected.objects.order_by("kind"),
    }
    return render(request, "marketdata/inbox/arrivals.html", page)


@allow(Permission.EDIT_MARKET_DATA)
def expected(request: HttpRequest) -> HttpResponse:
    return form_page(
        request,
        ExpectedForm,
        lambda values: expect(actor_of(request), values),
        title=_("Files expected each day"),
        intro=_(
            "Give the number of files of each kind that come on a trading day. The day's run starts as soon "
            "as all have come, or else at its hour. It then waits for late prices, deals, orders and repo "
            "deals, and only names any other late file."
        ),
        done=_("The expected files are saved."),
        back=reverse("home"),
        initial=dict(Expected.objects.values_list("kind", "files")),
        template="marketdata/inbox/expected.html",
    )
