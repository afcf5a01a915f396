"""Explanations as data, written down by the code that calculates.

A formula takes `trace: Trace = SILENT` and reports each value as it computes it. A run passes nothing, and
pays nothing. To explain a number, the same code runs again on the run's stored inputs with
`Trace(subject)`, which keeps that one subject's values.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, TypeVar

import numpy as np

from core.i18n import Message

T = TypeVar("T")


class Shown(StrEnum):
    """How to show a traced value."""

    PERCENT = "percent"  # a fraction, shown times 100
    NUMBER = "number"
    TEXT = "text"


@dataclass(frozen=True)
class Step:
    """An input (no formula) or a value worked out from the steps before it."""

    label: Message
    value: Any
    symbol: str = ""
    formula: str = ""
    article: str = ""
    shown: Shown = Shown.NUMBER


@dataclass(frozen=True)
class Heading:
    """Opens the steps that lead to one result."""

    label: Message


@dataclass(frozen=True)
class Verdict:
    """Which floor, cap, method or fallback decided the result."""

    label: Message
    article: str = ""


@dataclass(frozen=True)
class ParameterUse:
    """A catalogue parameter that the formula read. The page adds its value and the decision behind it."""

    name: str
    tenor: int | None = None


@dataclass(frozen=True)
class Listing:
    """Rows of inputs or intermediate values: a sample, the deals used."""

    label: Message
    columns: tuple[tuple[Message, Shown], ...]
    rows: tuple[tuple[Any, ...], ...]


Entry = Step | Heading | Verdict | ParameterUse | Listing


@dataclass(frozen=True)
class Trace:
    """Collects the entries about one subject, usually an instrument's code.

    Arrays have subjects on their last axis and days, if any, on their first; the last day is the one kept.
    A trace is false when it collects nothing, so `if trace:` guards work that only an explanation needs.
    """

    subject: str | None = None
    position: int | None = None
    entries: list[Entry] = field(default_factory=list)

    def __bool__(self) -> bool:
        return self.subject is not None

    def among(self, subjects: Iterable[str]) -> Trace:
        """The trace for arrays whose columns are `subjects`; silent when ours is not one of them."""
        if self:
            for position, subject in enumerate(subjects):
                if subject == self.subject:
                    return replace(self, position=position)
        return SILENT

    def pick(self, value: Any) -> Any:
        """The subject's own element of an array; a scalar as it is."""
        if isinstance(value, np.ndarray) and value.ndim:
            column = self.position if self.position is not None and value.shape[-1] > 1 else 0
            value = value[(-1,) * (value.ndim - 1) + (column,)]
        return value.item() if isinstance(value, np.generic | np.ndarray) else value

    def heading(self, label: Message) -> None:
        """Start a section."""
        self._add(Heading(label))

    def step(
        self,
        label: Message,
        value: T,
        *,
        symbol: str = "",
        formula: str = "",
        article: str = "",
        shown: Shown = Shown.NUMBER,
    ) -> T:
        """Report `value` and hand it back, so that the call can wrap the expression that computes it."""
        if self:
            self._add(Step(label, self.pick(value), symbol, formula, article, shown))
        return value

    def verdict(self, label: Message, *, when: Any = True, article: str = "") -> None:
        """Say what decided the result, if `when` (a flag or an array of flags) holds for the subject."""
        if self and self.pick(when):
            self._add(Verdict(label, article))

    def parameters(self, *names: str, tenor: int | None = None) -> None:
        """Name the catalogue parameters that the next steps read."""
        for name in names:
            self._add(ParameterUse(name, tenor))

    def listing(
        self, label: Message, columns: Sequence[tuple[Message, Shown]], rows: Iterable[Sequence[Any]]
    ) -> None:
        """Report the subject's own rows. `rows` is not read when the trace is silent."""
        if self:
            self._add(Listing(label, tuple(columns), tuple(tuple(row) for row in rows)))

    def _add(self, entry: Entry) -> None:
        if self:
            self.entries.append(entry)


SILENT = Trace()
