"""How a day's figures differ from those of the day before, or of its own earlier version."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from audit.runs.models import Run
from audit.runs.queries import versions
from riskparams.catalogue import Market
from riskparams.daily.models import EndOfDay, StepRecord
from riskparams.daily.queries import run_kind
from riskparams.daily.results import Figures


def market_runs_of(version: EndOfDay) -> list[Run]:
    """The version's runs that filled the daily tables, in the order of calculation."""
    own = StepRecord.objects.filter(end_of_day=version).values("runs")
    return list(Run.objects.filter(pk__in=own, kind__in=map(run_kind, Market)).order_by("pk"))


def largest_changes(runs: Sequence[Run], *, same_day: bool = False) -> list[dict[str, Any]]:
    """The instruments whose price or margin rate changed, the largest change first.

    A price's change is in percent, and a margin rate's in percentage points.
    """
    changes = []
    for run in runs:
        older = versions(run.kind, run.market).filter(pk__lt=run.pk)
        older = older.filter(as_of=run.as_of) if same_day else older.filter(as_of__lt=run.as_of)
        if before := older.order_by("as_of", "version").last():
            both = _figures(run).join(_figures(before).add_suffix("_before"), how="inner")
            changes.append(both.assign(run=run.pk, market=run.market))
    if not changes:
        return []
    rows = pd.concat(changes).rename_axis("instrument").reset_index()
    numbers = rows[["price", "price_before", "margin_rate", "margin_rate_before"]].astype(float)
    rows["price_change"] = (numbers["price"] / numbers["price_before"] - 1) * 100
    rows["margin_change"] = (numbers["margin_rate"] - numbers["margin_rate_before"]).round(6)
    rows["size"] = np.fmax(rows["price_change"].abs(), rows["margin_change"].abs())
    ranked = rows[rows["size"] > 0].sort_values(["size", "instrument"], ascending=[False, True])
    return [{str(name): value for name, value in row.items()} for row in ranked.to_dict("records")]


def _figures(run: Run) -> pd.DataFrame:
    """By code, the morning's price and margin rate as the decimals that were stored."""
    columns = ["instrument__code", "price", "margin_rate"]
    rows = Figures.objects.filter(run=run).morning().values_list(*columns)
    return pd.DataFrame(list(rows), columns=columns, dtype=object).set_index("instrument__code")
