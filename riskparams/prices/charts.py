"""Charts of a settlement price or a central rate over time, and of the indicative repo curves."""

from typing import Any

import pandas as pd
from django.db.models import QuerySet
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from core.bulk import read_frame
from core.charts import AMBER, BLUE, chart, iso_days
from riskparams.prices.columns import unit_label
from valuation.formulas.repo import KEY_TENORS, RepoSample
from valuation.prices.models import SettlementPrice
from valuation.rates.models import IndicativeRepoRate

DAYS_SHOWN = 250
HEIGHT = 260


def price_chart(rows: QuerySet[SettlementPrice]) -> SafeString | None:
    """One security's prices, given latest first, with the indicative ones marked."""
    priced = read_frame(
        rows.filter(price__isnull=False)[:DAYS_SHOWN], "date", "price", "in_percent", "market"
    )
    if len(priced):
        priced = priced[priced["in_percent"] == priced["in_percent"][0]]
    if len(priced) < 2:
        return None

    def points(chosen: pd.DataFrame) -> dict[str, Any]:
        return {"type": "scatter", "x": iso_days(chosen["date"]), "y": chosen["price"].tolist()}

    traces = [
        points(priced) | {"name": _("Settlement price"), "mode": "lines", "line": {"color": BLUE}},
        points(priced[~priced["market"]])
        | {"name": _("Indicative"), "mode": "markers", "marker": {"color": AMBER}},
    ]
    return chart(traces, _("Settlement prices"), height=HEIGHT, yaxis_title=str(unit_label(priced.iloc[0])))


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
