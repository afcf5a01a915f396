from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from core.panels import panel
from marketdata.instruments.models import Instrument
from riskparams.backtests.display import badge, price_chart
from riskparams.backtests.models import BacktestResult
from riskparams.backtests.queries import record_of, results


def backtest_card(code: str, market: str | None = None, *, charted: bool = False) -> SafeString | None:
    """The stored backtest of one instrument, in each of its markets unless one is named."""
    rows = [
        (row, badge(row.light), charted and _breaches(row)) for row in results(market, [code]) if row.days
    ]
    return render_to_string("riskparams/backtests/card.html", {"rows": rows}) if rows else None


@panel("instrument", order=70)
def instrument_backtest(request: HttpRequest, instrument: Instrument) -> SafeString | None:
    return backtest_card(instrument.code, charted=True)


def _breaches(row: BacktestResult) -> SafeString | None:
    record = (
        record_of(row.backtest.market, row.instrument) if row.long_breaches + row.short_breaches else None
    )
    return price_chart(record.days) if record else None
