"""A security's published prices, on its public page."""

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from core.panels import panel
from marketdata.instruments.models import Instrument
from public.prices.queries import published_history
from public.prices.tables import HISTORY
from riskparams.prices.charts import price_chart


@panel("public_instrument", order=20)
def settlement_prices(request: HttpRequest, instrument: Instrument) -> SafeString | None:
    prices = published_history(instrument)
    table = HISTORY.bind(request, prices.select_related("instrument"))
    if not table.page:
        return None
    section = {"title": _("Settlement prices"), "table": table, "chart": price_chart(prices)}
    return render_to_string("riskparams/prices/panel.html", section)
