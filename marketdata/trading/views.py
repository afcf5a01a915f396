from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext as _

from core.access import Permission, allow
from marketdata.importing.listing import staff_links
from marketdata.instruments.models import Instrument
from marketdata.trading.tables import RECORDS


@allow(Permission.READ)
def records(request: HttpRequest, kind: str = "deals") -> HttpResponse:
    if kind not in RECORDS:
        raise Http404
    code = request.GET.get("instrument", "")
    context = {
        "title": _("Trading records"),
        "instrument": code and get_object_or_404(Instrument, code=code),
        "tabs": RECORDS.values(),
        "shown": RECORDS[kind],
        "table": RECORDS[kind].table().bind(request, RECORDS[kind].rows(code)),
        "links": staff_links(request, kind),
    }
    return render(request, "marketdata/trading/records.html", context)
