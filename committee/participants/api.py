from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpRequest

from audit.runs.models import Run
from committee.values.queries import entries_of
from core.access import Permission
from core.api import CharField, DateField, IntegerField, Routes, serializer
from riskparams.catalogue import Market
from riskparams.daily.participants import COMPARED, differing_rows
from riskparams.daily.queries import day_runs
from riskparams.daily.results import BoundKind
from riskparams.register.api import ENTRY
from riskparams.register.models import Entry
from riskparams.register.queries import in_force
from riskparams.shifts.api import DAY, day_of

routes = Routes("Intraday")

FIGURE = serializer(
    "ParticipantFigure",
    None,
    "common own",
    applies_on=DateField(),
    market=CharField(choices=Market),
    version=IntegerField(help_text="Of the published day. Read the figures again when it rises."),
    table=CharField(choices=list(COMPARED)),
    figure=CharField(help_text="The field of that table, such as `margin_rate` or `low`."),
    instrument=CharField(allow_null=True),
    kind=CharField(choices=BoundKind, allow_null=True),
    currency=CharField(allow_null=True),
    counterparty=CharField(allow_null=True),
    tenor=IntegerField(allow_null=True),
)
_KEYS = ("instrument", "kind", "currency", "counterparty", "tenor")


@routes.rows(
    "intraday/participants/", ENTRY, Permission.FEED_QUOTES, query=DAY, match={"participant": "participant"}
)
def values(request: HttpRequest) -> QuerySet[Entry]:
    """Every participant's own values in force on the day, such as its concentration limits."""
    return in_force(day_of(request)).exclude(participant="")


@routes.rows(
    "intraday/participants/<str:code>/figures/",
    FIGURE,
    Permission.FEED_QUOTES,
    query=DAY,
    match={"instrument": "instrument"},
)
def figures(request: HttpRequest, code: str) -> list[dict[str, Any]]:
    """The published morning's figures that differ for a participant. Bounds are for settlement that day."""
    if not (markets := set(entries_of(code).values_list("market", flat=True))):
        raise Http404
    runs = day_runs(applies_on=day_of(request), published=True)
    return [figure for run in runs if run.market in markets for figure in _figures(run, code)]


def _figures(run: Run, participant: str) -> Iterator[dict[str, Any]]:
    of_run = {"applies_on": run.applies_on, "market": run.market, "version": run.version}
    for table, rows in differing_rows(run, participant).items():
        for row in rows:
            where = of_run | {"table": table} | {name: row.get(name) or None for name in _KEYS}
            for name in COMPARED[table][1]:
                if name in row and row[name] != row[f"{name}_common"]:
                    common, own = (Decimal(it) if it else None for it in (row[f"{name}_common"], row[name]))
                    yield where | {"figure": name, "common": common, "own": own}


urlpatterns = routes.patterns()
