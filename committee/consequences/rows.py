"""A row for each instrument of a trial: its figures now and after, and what else of it would change."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import pandas as pd

from committee.consequences.models import Consequence
from core.i18n import Message, msg
from riskparams.daily.results import BoundKind
from riskparams.register.wording import in_percent
from riskparams.trials.days import KEYS, Tables, Trial

_FIELDS = {
    "charged": "margin_rate",
    "concentration": "concentration_rate",
    "minimum": "min_margin_rate",
    "price": "price",
    "low": "low",
    "high": "high",
    "default_rate": "default_rate",
}
_TERMS = {
    "rate": msg("Repo or swap rate"),
    "rise": msg("Risk of a rise"),
    "fall": msg("Risk of a fall"),
}


def _main_figures(tables: Tables) -> dict[str, dict[str, Any]]:
    """By code, with the price corridor of the nearest settlement day, in the price's own units."""
    bounds = tables["bounds"]
    corridors = bounds[bounds["kind"] == BoundKind.PRICE].sort_values("days", kind="stable")
    nearest = corridors.drop_duplicates(["instrument", "currency"])[["instrument", "currency", "low", "high"]]
    both = tables["figures"].merge(nearest, "left", ["instrument", "currency"]).set_index("instrument")
    return both.astype(object).where(both.notna(), None).to_dict("index")  # type: ignore[return-value]


def _differing(trial: Trial, table: str) -> pd.DataFrame:
    """The rows that are not the same on both sides, with what they were in columns that end in `_now`."""
    both = trial.after[table].merge(trial.now[table], "outer", KEYS[table], suffixes=("", "_now"))
    both = both.astype(object).where(both.notna(), None)
    names = [name for name in trial.after[table].columns if name not in KEYS[table]]
    return both[(both[names].to_numpy() != both[[f"{name}_now" for name in names]].to_numpy()).any(axis=1)]


def _move(label: Message, now: str | None, after: str | None) -> Message:
    sides = {"now": in_percent(now) if now else "—", "after": in_percent(after) if after else "—"}
    return Message("%(name)s: %(now)s → %(after)s.", {"name": label, **sides})


def consequences_of(trial: Trial) -> list[Consequence]:
    now, after = _main_figures(trial.now), _main_figures(trial.after)
    terms, bounds = _differing(trial, "terms"), _differing(trial, "bounds")
    shortest = terms.sort_values("tenor", kind="stable").drop_duplicates("instrument").to_dict("records")
    by_code, moved = {row["instrument"]: row for row in shortest}, set(bounds["instrument"])
    rows = []
    for code in sorted(now.keys() | after.keys()):
        row = Consequence(instrument=code, market=trial.run.market)
        row.changes = code in moved or code in by_code
        for field, name in _FIELDS.items():
            sides = [Decimal(text) if (text := side.get(code, {}).get(name)) else None for side in (now, after)]
            setattr(row, f"{field}_now", sides[0])
            setattr(row, f"{field}_after", sides[1])
            row.changes |= field != "minimum" and sides[0] != sides[1]
        if (term := by_code.get(code)) and code in now:
            tenor = msg("%(days)s d", days=term["tenor"])
            row.remarks = [
                _move(
                    Message("%(name)s, %(detail)s", {"name": label, "detail": tenor}), term[f"{name}_now"], term[name]
                ).to_json()
                for name, label in _TERMS.items()
                if term[name] != term[f"{name}_now"]
            ]
        rows.append(row)
    return rows


def default_rate_changes(trial: Trial) -> Iterator[Message]:
    """The default rates of money, which belong to no instrument."""
    if len(trial.now["figures"]):
        changed = _differing(trial, "default_rates").drop_duplicates(["currency", "rate", "rate_now"])
        for row in changed.to_dict("records"):
            label = Message("%(name)s, %(detail)s", {"name": msg("Default rate"), "detail": row["currency"]})
            yield _move(label, row["rate_now"], row["rate"])
