"""What is wrong with a file, and what the reader did that its user should know."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from core.errors import InvalidInput
from core.i18n import Message, msg
from core.numbers import Ints

MOST_PROBLEMS = 1000
_MOST_CHARACTERS = 80


@dataclass(frozen=True)
class Problem:
    """One fault. `row` is numbered as a spreadsheet shows it; `option` is the `ReadOptions` field to set."""

    row: int | None
    column: str
    value: str
    message: Message
    option: str = ""

    def __str__(self) -> str:
        return str(self.located())

    def located(self) -> Message:
        """The message with its row, column and value in front."""
        where = {"row": self.row, "column": self.column, "problem": self.message}
        if self.row is None:
            return msg("Column “%(column)s”: %(problem)s", **where) if self.column else self.message
        if not self.column:
            return msg("Row %(row)s: %(problem)s", **where)
        if not self.value:
            return msg("Row %(row)s, column “%(column)s”: %(problem)s", **where)
        return msg(
            "Row %(row)s, column “%(column)s”, value “%(value)s”: %(problem)s", value=self.value, **where
        )

    def to_json(self) -> dict[str, Any]:
        """A form fit for a JSON column."""
        return {**vars(self), "message": self.message.to_json()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Problem":
        """The problem that `to_json` stored."""
        return cls(**{**stored, "message": Message.from_json(stored["message"])})


class UnreadableFile(InvalidInput):
    """All of a file's problems. With `missing` columns, `headers` are what a user can map them to."""

    def __init__(
        self,
        problems: Sequence[Problem],
        *,
        count: int = 0,
        headers: Sequence[str] = (),
        missing: Sequence[str] = (),
    ) -> None:
        self.problems = list(problems)
        self.count = max(count, len(problems))
        self.headers = list(headers)
        self.missing = list(missing)
        first = self.problems[0].located()
        several = msg("The file has %(count)s problems. The first: %(first)s", count=self.count, first=first)
        super().__init__(first if self.count == 1 else several)

    def __reduce__(self) -> tuple[Any, ...]:
        rebuild = partial(type(self), count=self.count, headers=self.headers, missing=self.missing)
        return rebuild, (self.problems,)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems]
        if unlisted := self.count - len(lines):
            lines.append(str(msg("Problems not listed: %(count)s.", count=unlisted)))
        return "\n".join(lines)


def unreadable(message: Message, option: str = "") -> UnreadableFile:
    """The error for a fault of the file as a whole."""
    return UnreadableFile([Problem(None, "", "", message, option)])


@dataclass
class Findings:
    """Gathers problems and notes, so that a user gets them all at once."""

    headers: dict[str, str] = field(default_factory=dict)
    """Our column's name → the file's header, by which problems are reported."""
    problems: list[Problem] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    count: int = 0

    def add(self, problem: Problem) -> None:
        """Record one problem."""
        self.count += 1
        if len(self.problems) < MOST_PROBLEMS:
            self.problems.append(problem)

    def add_all(self, positions: Ints, problem: Callable[[int], Problem]) -> None:
        """Record a problem for each of `positions`, building only those that there is room to list."""
        room = max(MOST_PROBLEMS - len(self.problems), 0)
        self.problems.extend(map(problem, positions[:room].tolist()))
        self.count += len(positions)

    def reject(self, rows: pd.DataFrame, column: str, message: Message) -> None:
        """Record `message` against `column` in each of `rows`, a selection from a table's frame."""
        header, cells = self.headers.get(column, column), rows[column]
        self.add_all(
            np.arange(len(cells)),
            lambda at: Problem(int(cells.index[at]), header, shown(cells.iloc[at]), message),
        )

    def note(self, message: Message) -> None:
        """Record something that does not stop the reading."""
        if message not in self.notes:
            self.notes.append(message)

    def absorb(self, other: "Findings") -> None:
        """Take over all that `other` has recorded."""
        self.add_all(np.arange(len(other.problems)), other.problems.__getitem__)
        self.count += other.count - len(other.problems)
        self.notes += [note for note in other.notes if note not in self.notes]

    def raise_problems(self, headers: Sequence[str] = ()) -> None:
        """Raise `UnreadableFile` if anything was recorded, with the problems in the file's order."""
        if self.problems:
            ordered = sorted(self.problems, key=lambda problem: problem.row or 0)
            raise UnreadableFile(ordered, count=self.count, headers=headers)


def shown(value: Any) -> str:
    """A cell as a message quotes it: on one line, and short."""
    if pd.isna(value):
        return ""
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    if not isinstance(value, str):
        text = text.removesuffix(" 00:00:00")
    text = "".join(
        character if character.isprintable() else " " for character in text[: _MOST_CHARACTERS + 1]
    )
    return text if len(text) <= _MOST_CHARACTERS else text[:-1] + "…"


def listed(values: Sequence[Any], most: int = 10) -> str:
    """The first few of `values`, for a message."""
    return ", ".join(shown(value) for value in values[:most]) + (", …" if len(values) > most else "")
