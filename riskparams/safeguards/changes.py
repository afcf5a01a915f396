"""The public figures that publishing some runs would change."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import pandas as pd
from django.db.models import Max, QuerySet

from audit.runs import bundles
from audit.runs.figures import compare
from audit.runs.models import Run
from audit.runs.queries import latest
from audit.runs.services import load_results, read_stored
from audit.runs.tables import RESULT_TABLES, ResultTable, tables_of
from core.i18n import Message, msg
from riskparams.daily.results import BoundKind, Counterparty

COLUMNS = ["date", "table", "subject", "where", "figure", "before", "after", "since"]
"""Of a correction's list. All are text; `where` is the rest of the row's key, and `since` a moment."""
BALANCING = "balancing"


@dataclass
class Changes:
    """`rows` are the public figures that would change. A first publication is not among them."""

    rows: list[tuple[str, ...]] = field(default_factory=list)
    has_first: bool = False


@dataclass(frozen=True)
class Changed:
    """One row of a correction's list."""

    date: date
    table: str
    subject: str
    where: str
    name: str
    before: Decimal
    after: Decimal | None
    since: datetime
    """When the earlier value was published."""

    @property
    def figure(self) -> Message:
        if self.table == BALANCING:
            return msg("Price for balancing deals")
        return RESULT_TABLES[self.table].figures[self.name]

    @property
    def detail(self) -> str:
        """The rest of the row's key, in words."""
        names = RESULT_TABLES[self.table].key[1:] if self.where else ()
        words = map(_in_words, names, self.where.split("|"))
        return ", ".join(str(word) for word in words if word)


def replaced_rows(table: ResultTable, run: Run) -> QuerySet[Any]:
    """The public rows whose place the run would take."""
    if table.replaced:
        return table.replaced(run)
    public = latest(run.kind, run.as_of, run.market, published=True)
    return table.rows_of(public) if public else table.model.objects.none()


def replaced_runs(runs: Iterable[Run]) -> list[int]:
    """The public runs that these would replace. While they stay the same, so do the changes."""
    found = set[int]()
    for run in runs:
        if (tables := tables_of(run.kind)) and tables[0].replaced:
            found.update(tables[0].replaced(run).values_list("run", flat=True))
        elif public := latest(run.kind, run.as_of, run.market, published=True):
            found.add(public.pk)
    return sorted(found)


def changes_of(runs: Sequence[Run]) -> Changes:
    """Compare unpublished runs with what the public has. Of two runs with the same row, the later counts."""
    changes, seen = Changes(), set[tuple[Any, ...]]()
    for run in sorted(runs, key=lambda run: -run.pk):
        if not tables_of(run.kind):
            continue
        if not (public := replaced_runs([run])):
            changes.has_first = True
            continue
        since = Run.objects.filter(pk__in=public).aggregate(last=Max("published_at"))["last"].isoformat()
        for table in tables_of(run.kind):
            stored = table.added is None
            after = table.read(table.rows_of(run)) if stored else table.columns(load_results(run))
            before = table.read(replaced_rows(table, run))
            for each in compare({table.name: before}, {table.name: after}):
                if each.before is None:
                    changes.has_first = True
                elif not (table.replaced and each.key in seen):
                    day, where = each.where.get("date", run.as_of), "|".join(map(str, each.key[1:]))
                    numbers = ("" if value is None else f"{value:f}" for value in (each.before, each.after))
                    changes.rows.append(
                        (str(day), table.name, each.subject, where, each.figure, *numbers, since)
                    )
            if table.replaced and after:
                seen.update(zip(*(after[name] for name in table.key), strict=True))
    return changes


def packed(rows: Iterable[tuple[str, ...]]) -> bundles.Packed:
    """The list as it is stored: by day, with prices and margin rates ahead of what follows from them."""
    frame = pd.DataFrame(list(rows), columns=COLUMNS, dtype=object)
    rank = {name: place for place, name in enumerate(("figures", "prices", "central_rates", "fixings"))}
    order = frame.assign(rank=frame["table"].map(rank).fillna(len(rank))).sort_values(
        ["rank", "date", "subject"]
    )
    return bundles.pack(bundles.encode({"changes": frame.loc[order.index].reset_index(drop=True)}))


def stored_rows(digest: str | None) -> list[tuple[str, ...]]:
    if digest is None:
        return []
    return list(bundles.decode(read_stored(digest))["changes"].itertuples(index=False, name=None))


def listed(digest: str | None) -> list[Changed]:
    """A stored list, for pages and the API."""
    return list(_typed(stored_rows(digest)))


def _typed(rows: Iterable[tuple[str, ...]]) -> Iterator[Changed]:
    for day, table, subject, where, figure, before, after, since in rows:
        numbers = Decimal(before), Decimal(after) if after else None
        yield Changed(
            date.fromisoformat(day), table, subject, where, figure, *numbers, datetime.fromisoformat(since)
        )


def _in_words(name: str, value: str) -> object:
    if name == "kind":
        return BoundKind(value).label
    if name == "counterparty":
        return value and Counterparty(value).label
    if name in ("tenor", "days"):
        return value != "0" and msg("%(days)s d", days=value)
    if name == "opens_in":
        return value != "0" and msg("opens on day %(day)s", day=value)
    return "" if name == "date" else value
