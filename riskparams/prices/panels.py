"""An instrument's settlement prices or central rates, on its page."""

from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from core import clock
from core.panels import panel
from marketdata.instruments.models import Instrument, Kind
from riskparams.prices.charts import price_chart
from riskparams.prices.tables import CENTRAL_RATE_HISTORY, PRICE_HISTORY
from valuation.prices.queries import prices_over_time
from valuation.rates.queries import central_rate_rows


@panel("instrument", order=20)
def settlement_prices(request: HttpRequest, instrument: Instrument) -> SafeString | None:
    if instrument.kind == Kind.CURRENCY:
        rates = (
            central_rate_rows(None, clock.today()).filter(instrument=instrument).select_related("instrument")
        )
        table = CENTRAL_RATE_HISTORY.bind(request, rates.order_by("-date"))
        section = {"title": _("Central rates"), "table": table}
    else:
        prices = prices_over_time(instrument)
        table = PRICE_HISTORY.bind(request, prices)
        section = {"title": _("Settlement prices"), "table": table, "chart": price_chart(prices)}
    return render_to_string("riskparams/prices/panel.html", section) if table.page else None
