from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext_lazy as _

from core.access import public_cached
from core.tables import Column, Table
from riskparams.safeguards.changes import listed
from riskparams.safeguards.display import changes_table
from riskparams.safeguards.models import Correction

CORRECTIONS = Table(
    "corrections",
    [
        Column("number", _("No."), numeric=True, link=Correction.get_absolute_url),
        Column("what", _("What"), "title", link=Correction.get_absolute_url, sort="first_day"),
        Column("published_at", _("Published"), minor=True),
        Column("count", _("Figures corrected"), numeric=True, minor=True),
        Column("note", _("Note"), "public_note", below=True),
    ],
    empty=_("No published figure has been corrected."),
)


@public_cached
def corrections(request: HttpRequest) -> HttpResponse:
    page = {
        "title": _("Corrections"),
        "table": CORRECTIONS.bind(request, Correction.objects.order_by("-number")),
    }
    return render(request, "public/corrections/corrections.html", page)


@public_cached
def correction(request: HttpRequest, number: int) -> HttpResponse:
    found = get_object_or_404(Correction, number=number)
    page = {
        "title": found,
        "correction": found,
        "table": changes_table().bind(request, listed(found.changes_id)),
    }
    return render(request, "public/corrections/correction.html", page)
