"""A day's swap curves as the workspace and the public site show them."""

from datetime import date
from itertools import groupby
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.charts import chart
from core.forms import day_from
from core.tables import Column, Filter, Table
from valuation.formulas.swap_day import tenor_subject
from valuation.formulas.swaps import TENOR_NAMES
from valuation.swaps.models import SwapRate
from valuation.swaps.queries import swap_rows, swap_run


def swaps_page(request: HttpRequest, *, public: bool) -> dict[str, Any]:
    """The context of either page, for the day in the address."""
    asked = day_from(request)
    run = swap_run(asked, published=public)
    day = run.as_of if run else date.min
    rows = list(swap_rows(day, day, published=public).select_related("instrument"))
    return {
        "title": _("Swap rates"),
        "asked": asked,
        "run": run,
        "table": _table(sorted({row.instrument.code for row in rows}), public=public).bind(request, rows),
        "chart": _chart(rows) if rows else None,
    }


def _table(currencies: list[str], *, public: bool) -> Table:
    why = None if public else _explanation
    return Table(
        "swap-rates",
        [
            Column("date", _("Date"), on_page=False),
            Column("currency", _("Currency"), "instrument__code"),
            Column("tenor", _("Tenor"), html=lambda row: TENOR_NAMES[row.tenor]),
            Column("days", _("Days to closing"), numeric=True, minor=True),
            Column("rate", _("Swap rate"), numeric=True, unit="%", places=4, link=why),
            Column("price", _("Swap price"), numeric=True, unit="KZT", places=4, link=why, minor=True),
            Column("settlement_rate", _("Settlement rate"), numeric=True, unit="KZT", places=4, link=why),
            Column("basis", _("Rule"), html=SwapRate.get_basis_display, minor=True),
        ],
        filters=[
            Filter("currency", _("Currency"), [(code, code) for code in currencies], "instrument__code")
        ],
        empty=_("There are no swap rates by this day. The end-of-day run calculates them."),
    )


def _explanation(row: SwapRate) -> str:
    return reverse("explain:run", args=[row.run_id, tenor_subject(row.instrument.code, row.tenor)])


def _chart(rows: list[SwapRate]) -> SafeString:
    curves = {code: list(own) for code, own in groupby(rows, lambda row: row.instrument.code)}
    lines = [
        {
            "name": code,
            "mode": "lines+markers",
            "x": [row.days for row in own],
            "y": [float(row.rate) for row in own],
        }
        for code, own in curves.items()
    ]
    axes = {"xaxis_title": gettext("Days to closing"), "yaxis_ticksuffix": "%", "yaxis_hoverformat": ".2f"}
    return chart(lines, gettext("Swap rates"), height=280, **axes)
