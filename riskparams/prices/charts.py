"""Charts of a settlement price or a central rate over time, and of the indicative repo curves."""

from typing import Any

from django.db.models import QuerySet
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from core.charts import AMBER, BLUE, chart
from riskparams.prices.columns import unit_label
from valuation.formulas.repo import KEY_TENORS, RepoSample
from valuation.prices.models import SettlementPrice
from valuation.rates.models import IndicativeRepoRate

DAYS_SHOWN = 250
HEIGHT = 260


def price_chart(rows: QuerySet[SettlementPrice]) -> SafeString | None:
    """One security's prices, given latest first, with the indicative ones marked."""
    drawn = rows.filter(price__isnull=False).values_list("date", "price", "in_percent", "market", named=True)
    priced: list[Any] = list(drawn[:DAYS_SHOWN])
    priced = [row for row in priced if row.in_percent == priced[0].in_percent]
    if len(priced) < 2:
        return None

    def points(chosen: list[Any]) -> dict[str, Any]:
        return {
            "type": "scatter",
            "x": [row.date for row in chosen],
            "y": [float(row.price or 0) for row in chosen],
        }

    traces = [
        points(priced) | {"name": _("Settlement price"), "mode": "lines", "line": {"color": BLUE}},
        points([row for row in priced if not row.market])
        | {"name": _("Indicative"), "mode": "markers", "marker": {"color": AMBER}},
    ]
    return chart(traces, _("Settlement prices"), height=HEIGHT, yaxis_title=str(unit_label(priced[0])))


def repo_chart(rows: QuerySet[IndicativeRepoRate]) -> SafeString | None:
    """One day's rates by tenor, a line for each sample."""
    rates = list(rows)
    traces = [
        {
            "type": "scatter",
            "name": sample.label,
            "x": [row.tenor for row in rates if row.sample == sample],
            "y": [round(row.rate, 4) for row in rates if row.sample == sample],
        }
        for sample in RepoSample
    ]
    axis = {"type": "log", "tickvals": KEY_TENORS, "title": _("Tenor, days")}
    return (
        chart(traces, _("Indicative repo rates"), height=HEIGHT, xaxis=axis, yaxis_title="%")
        if rates
        else None
    )
