"""What a visitor must know of the figures shown: that they were corrected, or are another day's."""

from datetime import date
from typing import Any

from django.db.models import QuerySet

from audit.runs.models import Run
from core import clock
from core.i18n import Message, msg
from marketdata.calendar.queries import trading_calendar
from riskparams.daily.queries import market_runs
from riskparams.daily.storing import TABLES
from riskparams.safeguards.queries import with_corrections


def corrected(rows: QuerySet[Any]) -> QuerySet[Any]:
    """Adds `correction` to the rows of a daily table. A row of figures also shows bounds."""
    own = next(table for table in TABLES.values() if table.model is rows.model)
    tables = [own.name, "bounds"] if own.name == "figures" else [own.name]
    return with_corrections(rows, tables, day="run__as_of", subject=own.key[0])


def absence(market: str, asked: date | None, shown: Run | None) -> Message | None:
    """Why `shown` stands in for the market data of `asked`."""
    if asked is None or shown is None or shown.as_of == asked:
        return None
    calendar, facts = trading_calendar(), {"day": asked, "shown": shown.as_of}
    if asked >= clock.today() or calendar.on_or_before(asked) == asked:
        if not market_runs(market, published=True).filter(as_of__gt=asked).exists():
            return msg(
                "The figures from the market data of %(day)s are not out yet. These are from %(shown)s.",
                **facts,
            )
        return msg(
            "No figures were published from the market data of %(day)s. These are from %(shown)s.", **facts
        )
    return msg("%(day)s was not a trading day. These figures are from %(shown)s.", **facts)
