"""How a day's figures differ from those of the day before, or of its own earlier version."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from audit.runs.models import Run
from audit.runs.queries import versions
from core.bulk import read_frame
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
    rows["price_change"] = (rows["price"] / rows["price_before"] - 1) * 100
    rows["margin_change"] = (rows["margin_rate"] - rows["margin_rate_before"]).round(6)
    rows["size"] = np.fmax(rows["price_change"].abs(), rows["margin_change"].abs())
    ranked = rows[rows["size"] > 0].sort_values(["size", "instrument"], ascending=[False, True])
    return [{str(name): value for name, value in row.items()} for row in ranked.to_dict("records")]


def _figures(run: Run) -> pd.DataFrame:
    rows = read_frame(Figures.objects.filter(run=run).morning(), "instrument__code", "price", "margin_rate")
    return rows.set_index("instrument__code")
