from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from core.panels import panel
from core.tables import Table
from marketdata.instruments.models import Instrument
from riskparams.dividends.models import Dividend
from riskparams.dividends.views import COLUMNS


@panel("instrument", order=70)
def own_dividends(request: HttpRequest, instrument: Instrument) -> SafeString | None:
    rows = list(Dividend.objects.filter(instrument=instrument).order_by("-record_date"))
    if not rows:
        return None
    table = Table(f"dividends-{instrument.code}", COLUMNS, prefix="dividends", per_page=10)
    return render_to_string(
        "core/section.html", {"heading": _("Dividends"), "body": table.bind(request, rows)}
    )
