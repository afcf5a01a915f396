from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from core.panels import panel
from marketdata.instruments.models import Instrument
from riskparams.backtests.display import badge
from riskparams.backtests.queries import results


def backtest_card(code: str, market: str | None = None) -> SafeString | None:
    """The stored backtest of one instrument, in each of its markets unless one is named."""
    rows = [(row, badge(row.light)) for row in results(market, [code]) if row.days]
    return render_to_string("riskparams/backtests/card.html", {"rows": rows}) if rows else None


@panel("instrument", order=70)
def instrument_backtest(request: HttpRequest, instrument: Instrument) -> SafeString | None:
    return backtest_card(instrument.code)
