"""Fixings as rows. A run gets its rows when it is published, and only for the windows that it changes."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet

from audit.runs.models import Run
from audit.runs.queries import versions
from audit.runs.services import results_of
from audit.runs.tables import Columns, ResultTable, columns_from
from core.i18n import msg
from valuation.fixings.models import Fixing
from valuation.fixings.queries import current_fixings
from valuation.fixings.runs import FIXINGS, FixingResult

Results = Mapping[str, FixingResult]


def _added(run: Run, results: Results) -> Columns:
    if run.published_at is None:
        return {}
    standing: dict[str, Any] = {}
    counted = Counter[str]()
    earlier = versions(FIXINGS, published=True).filter(as_of=run.as_of, version__lt=run.version)
    for each in earlier.order_by("version"):
        then = results_of(FIXINGS, each)
        counted.update(window for window in then if then[window] != standing.get(window))
        standing |= then
    return columns_from(
        {"window": window, "version": counted[window] + 1, **result}
        for window, result in results.items()
        if result != standing.get(window)
    )


def _replaced(run: Run) -> QuerySet[Fixing]:
    """A window that had no deals, and so no rate, has not been published as a figure."""
    return current_fixings().filter(date=run.as_of, rate__isnull=False)


FIXING_ROWS = ResultTable(
    "fixings",
    msg("USD/KZT fixings"),
    Fixing,
    kinds=(FIXINGS.name,),
    key=("window",),
    figures={"rate": msg("Fixing"), "volume": msg("Volume"), "deals": msg("Deals")},
    columns=lambda results: columns_from({"window": window, **each} for window, each in results.items()),
    added=_added,
    replaced=_replaced,
    unchecked=("decision",),
)
