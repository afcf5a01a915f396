"""A row for each instrument of a trial: its figures now and after, and what else of it would change."""

from collections import defaultdict
from decimal import Decimal
from typing import Any

from audit.runs.figures import Change
from committee.consequences.models import Consequence
from core.i18n import Message, msg
from riskparams.daily.results import BoundKind
from riskparams.register.wording import in_percent
from riskparams.trials.days import Tables, Trial

_FIELDS = {
    "charged": "margin_rate",
    "concentration": "concentration_rate",
    "minimum": "min_margin_rate",
    "price": "price",
    "low": "low",
    "high": "high",
    "default_rate": "default_rate",
}


def _main_figures(tables: Tables) -> dict[str, dict[str, Any]]:
    """By code, with the price corridor of the nearest settlement day, in the price's own units."""
    bounds = tables["bounds"]
    corridors = bounds[bounds["kind"] == BoundKind.PRICE].sort_values("days", kind="stable")
    nearest = corridors.drop_duplicates(["instrument", "currency"])[["instrument", "currency", "low", "high"]]
    both = tables["figures"].merge(nearest, "left", ["instrument", "currency"]).set_index("instrument")
    return both.astype(object).where(both.notna(), None).to_dict("index")  # type: ignore[return-value]


def _said(change: Change, detail: object) -> Message:
    now, after = ("—" if each is None else in_percent(each) for each in (change.before, change.after))
    facts = {"name": change.label, "detail": detail, "now": now, "after": after}
    return Message("%(name)s, %(detail)s: %(now)s → %(after)s.", facts)


def consequences_of(trial: Trial) -> list[Consequence]:
    """Of the rates by tenor, a row remarks on those of the shortest tenor that changes."""
    now, after = _main_figures(trial.now), _main_figures(trial.after)
    moved = {change.subject for change in trial.changes("figures", "bounds")}
    terms: dict[str, list[Change]] = defaultdict(list)
    for change in trial.changes("terms"):
        terms[change.subject].append(change)
    rows = []
    for code in sorted(now.keys() | after.keys()):
        row = Consequence(instrument=code, market=trial.run.market, changes=code in moved or code in terms)
        for field, name in _FIELDS.items():
            for side, figures in (("now", now), ("after", after)):
                text = figures.get(code, {}).get(name)
                setattr(row, f"{field}_{side}", Decimal(text) if text else None)
        if code in terms and code in now:
            tenor = terms[code][0].where["tenor"]
            row.remarks = [
                _said(change, msg("%(days)s d", days=tenor)).to_json()
                for change in terms[code]
                if change.where["tenor"] == tenor and change.figure in ("rate", "rise", "fall")
            ]
        rows.append(row)
    return rows


def default_rate_changes(trial: Trial) -> list[Message]:
    """The default rates of money, which belong to no instrument."""
    changes = trial.changes("default_rates") if len(trial.now["figures"]) else []
    return list({(it.subject, it.before, it.after): _said(it, it.subject) for it in changes}.values())
