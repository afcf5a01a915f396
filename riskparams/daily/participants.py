"""The figures that follow from a participant's own parameters, never stored or published. RM 2.11.

The day is calculated again from its stored inputs with the participant's values in place of everyone's. The
state that it starts from is the market's.
"""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import pandas as pd
from django.db.models import Max

from audit.jobs import prepared
from audit.runs.kinds import RUN_KINDS
from audit.runs.models import Run
from audit.runs.services import load_inputs, load_results
from core.editions import RunInputs
from core.explain import SILENT
from core.i18n import Message, msg
from core.registry import Registry
from riskparams.daily.results import BoundKind, Counterparty
from riskparams.daily.storing import published_columns
from riskparams.register.models import Entry
from riskparams.register.queries import snapshot
from riskparams.register.snapshot import Snapshot

OWN_INPUTS: Registry[Callable[[Any, Snapshot, str], RunInputs]] = Registry("market with participants' rates")
"""By market: `f(inputs, values, participant)` gives a run's inputs with that participant's parameters.

It keeps their `edition`, so that the participant's figures differ from the run's only by those parameters.
"""

COMPARED: dict[str, tuple[list[str], dict[str, Message]]] = {
    "default_rates": (["currency", "counterparty"], {"rate": msg("Default rate")}),
    "figures": (
        ["instrument"],
        {
            "margin_rate": msg("Margin rate"),
            "concentration_rate": msg("Concentration rate"),
            "default_rate": msg("Default rate"),
        },
    ),
    "terms": (["instrument", "tenor"], {"rise": msg("Risk of a rise"), "fall": msg("Risk of a fall")}),
    "bounds": (
        ["instrument", "kind", "currency", "opens_in"],
        {"low": msg("Lower bound"), "high": msg("Upper bound")},
    ),
}


@dataclass(frozen=True)
class OwnFigure:
    """A figure in which the participant differs from everyone else. Rates are in percent."""

    market: str
    subject: str
    figure: Message
    detail: Any
    common: Decimal | None
    own: Decimal | None
    is_rate: bool


def own_figures(run: Run, participant: str) -> list[OwnFigure]:
    """The rates that differ, and the bounds that do for settlement on the day of applying."""
    differing = differing_rows(run, participant)
    found = [figure for table, rows in differing.items() for figure in _figures(run.market, table, rows)]
    return sorted(found, key=lambda each: each.subject)


def differing_rows(run: Run, participant: str) -> dict[str, list[dict[Any, Any]]]:
    """By table, the rows that differ. They are calculated on the spot unless a job has prepared them."""
    content = prepared.content_of(_name(run, participant))
    return _calculated(run, participant) if content is None else json.loads(content)


def are_prepared(run: Run, participant: str) -> bool:
    return prepared.is_ready(_name(run, participant))


def prepare_figures(run: Run, participant: str) -> None:
    name = _name(run, participant)  # first, so that a decision made meanwhile outdates it
    if not prepared.is_ready(name):
        prepared.keep(name, json.dumps(_calculated(run, participant)).encode())


def _name(run: Run, participant: str) -> str:
    """The register only grows, so its last entry stands for all of its values."""
    return f"figures {run.pk} {Entry.objects.aggregate(last=Max('pk'))['last']} {participant}"


def _calculated(run: Run, participant: str) -> dict[str, list[dict[Any, Any]]]:
    """The rows hold no words, so they serve every language."""
    if run.market not in OWN_INPUTS:
        return {}
    inputs = OWN_INPUTS[run.market](load_inputs(run), snapshot(run.market, run.applies_on), participant)
    common, own = load_results(run), RUN_KINDS[run.kind].calculate(inputs, SILENT)
    return {
        table: _differing(table, _published(table, common), _published(table, own))
        for table in COMPARED
        if table in own
    }


def _published(table: str, results: Mapping[str, Any]) -> pd.DataFrame:
    frame = results[table]
    if table == "bounds" and "days" in frame:
        frame = frame[frame["days"].fillna(0) == 0]
    return pd.DataFrame(published_columns(table, frame), dtype=object)


def _differing(table: str, common: pd.DataFrame, own: pd.DataFrame) -> list[dict[Any, Any]]:
    keys, figures = COMPARED[table]
    if own.empty:
        return []
    both = own.merge(common, "left", keys, suffixes=("", "_common")).fillna("")
    compared = [name for name in figures if name in own]
    differs = (both[compared].to_numpy() != both[[f"{name}_common" for name in compared]].to_numpy()).any(
        axis=1
    )
    return both[differs].to_dict("records")


def _figures(market: str, table: str, rows: list[dict[Any, Any]]) -> Iterator[OwnFigure]:
    _keys, figures = COMPARED[table]
    for row in rows:
        for name in figures:
            if name in row and row[name] != row[f"{name}_common"]:
                usual, special = (
                    Decimal(text) if text else None for text in (row[f"{name}_common"], row[name])
                )
                subject, is_rate = row.get("instrument") or row["currency"], table != "bounds"
                yield OwnFigure(market, subject, figures[name], _detail(row), usual, special, is_rate)


def _detail(row: dict[Any, Any]) -> Any:
    if "kind" in row:
        return f"{BoundKind(row['kind']).label}, {row['currency']}"
    if "tenor" in row:
        return msg("%(days)s d", days=row["tenor"])
    return Counterparty(row["counterparty"]).label if row.get("counterparty") else ""
