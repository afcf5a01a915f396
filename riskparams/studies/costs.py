"""What a what-if's rates and limits would do to the participants' collateral."""

import numpy as np
import pandas as pd

from core import clock
from core.access import Actor
from riskparams.collateral.changes import compared, keep_change
from riskparams.collateral.figures import published_runs, risks_of, stored_day
from riskparams.collateral.queries import book_on, last_position_day
from riskparams.formulas.collateral.estimate import estimate
from riskparams.formulas.collateral.units import at_rates
from riskparams.studies.models import Study
from riskparams.studies.what_if import COLUMNS


def subject_of(study: Study) -> str:
    return f"study {study.pk}"


def record_cost(actor: Actor, study: Study, results: pd.DataFrame) -> None:
    """The latest positions and published prices, with each column's rates and limits of the last day.

    As in the rest of the study, there are no overrides and no participant's own values.
    """
    day, runs = last_position_day(clock.today()), published_runs()
    if day is None or study.market not in {run.market for run in runs}:
        return
    book = book_on(day, max(run.applies_on for run in runs))
    risks = risks_of([stored_day(run, shifts=False) for run in runs], book.codes)
    drivers = risks.table["driver"].where(risks.table["market"] == study.market)
    rows, sides = results.set_index("instrument").reindex(drivers), []
    for column in COLUMNS:
        rate, wider, limit = (
            rows[f"{column}_{name}"].to_numpy(float) for name in ("rate", "concentration_rate", "limit")
        )
        limited = risks.with_columns(limit=np.where(np.isnan(limit), risks.column("limit"), limit))
        sides.append(estimate(book, at_rates(limited, rate / 100, wider / 100)))
    change = compared(book, *sides)
    change.subject, change.date = subject_of(study), day
    keep_change(actor, change)
