"""The quarterly run: every section of one market, calculated from stored inputs into one frame of items."""

from dataclasses import asdict
from decimal import Decimal
from typing import Any, TypedDict

import pandas as pd

from audit.runs.kinds import SMALLEST_PART, RunKind
from core.editions import RunInputs
from core.explain import SILENT, Trace
from core.i18n import msg
from core.numbers import plain
from riskparams.formulas.volatility import Fundamentals
from riskparams.reviews.instruments import INSTRUMENTS
from riskparams.reviews.sections import SECTIONS, Item, Scope

_ORDER = ["section", "instrument", "group", "tenor"]

SECTIONS.register(INSTRUMENTS)


class ReviewInputs(RunInputs):
    fundamentals: dict[str, float]
    """The fields of `Fundamentals`."""
    unadopted: list[str]
    sections: dict[str, Any]
    """By a section's name, its own type of inputs."""


class ReviewResults(TypedDict):
    items: pd.DataFrame
    """A row for each `Item`, with its `section`, and its value as text (empty for none)."""


def gather(scope: Scope) -> ReviewInputs:
    """Everything that the market's sections read, and which of the parameters were unadopted defaults."""
    wanted = sorted(name for name, section in SECTIONS.items() if scope.market in section.markets)
    sections = {name: SECTIONS[name].gather(scope) for name in wanted}
    return {
        "fundamentals": asdict(scope.fundamentals),
        "unadopted": sorted(scope.snapshot.unadopted),
        "sections": sections,
    }


def fundamentals_of(inputs: ReviewInputs) -> Fundamentals:
    """The market's parameters that a review read."""
    return Fundamentals.read(inputs["fundamentals"].__getitem__)


def section_inputs(inputs: ReviewInputs, name: str) -> Any:
    """One section's inputs, under the run's edition."""
    given = inputs["sections"][name]
    return {**given, "edition": inputs["edition"]} if "edition" in inputs else given


def calculate(inputs: ReviewInputs, trace: Trace = SILENT) -> ReviewResults:
    """Every section's items."""
    fundamentals = fundamentals_of(inputs)
    rows = [
        (
            name,
            item.parameter,
            "" if item.value is None else plain(item.value),
            item.instrument,
            item.group,
            item.tenor or 0,
            list(item.flags),
            list(item.notes),
            item.subject or item.instrument or item.group,
        )
        for name in inputs["sections"]
        for item in SECTIONS[name].calculate(section_inputs(inputs, name), fundamentals, trace)
    ]
    return _in_order(pd.DataFrame(rows, columns=["section", *Item._fields], dtype=object))


def items_of(results: ReviewResults, subject: str | None = None) -> list[Item]:
    """A run's results as items: all of them, or one subject's."""
    frame = results["items"]
    if subject is not None:
        frame = frame[frame["subject"] == subject]
    rows = zip(*(frame[name].tolist() for name in Item._fields), strict=True)
    return [Item(parameter, Decimal(value) if value else None, *rest) for parameter, value, *rest in rows]


def split(inputs: ReviewInputs, most_parts: int) -> list[ReviewInputs]:
    """Parts for several workers. A section that cannot be divided goes whole into the first."""
    size = len(inputs["sections"].get(INSTRUMENTS.name, {}).get("instruments", ()))
    count = max(min(most_parts, size // SMALLEST_PART), 1)
    parts: list[ReviewInputs] = [{**inputs, "sections": {}} for _ in range(count)]
    for name, given in inputs["sections"].items():
        divide = SECTIONS[name].split
        for part, piece in zip(
            parts, divide(given, count) if divide and count > 1 else [given], strict=False
        ):
            part["sections"][name] = piece
    return parts


def merge(results: list[ReviewResults]) -> ReviewResults:
    """The results of `split`'s parts as one."""
    return _in_order(pd.concat([each["items"] for each in results]))


def _in_order(items: pd.DataFrame) -> ReviewResults:
    return {"items": items.astype({"tenor": "int64"}).sort_values(_ORDER, kind="stable", ignore_index=True)}


REVIEW = RunKind("review", msg("Quarterly review"), calculate, split, merge)
