"""What each edition of the calculations changed. This is the only place that says so.

A run records its edition, and is replayed and explained under it for ever. A formula that changes keeps its
earlier branch behind `if CHANGE.applies(edition)`. docs/editions.md has the steps.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NotRequired, TypedDict

from core.errors import Refused
from core.i18n import Message, msg

FIRST = 1
CHANGES: list["Change"] = []


class RunInputs(TypedDict):
    """What the inputs of every kind of run have in common."""

    edition: NotRequired[int]
    """Set when a stored run is read back. Inputs without it are calculated under the newest edition."""


@dataclass(frozen=True)
class Change:
    """A change to what some `kinds` of run give, from `edition` on."""

    edition: int
    kinds: tuple[str, ...]
    summary: Message
    new_inputs: Mapping[str, Any] = field(default_factory=dict)
    """Inputs that earlier runs lack, each with the value that gives their stored results.

    A key is a dotted path, in which `*` stands for every item and the last name may be a frame's column. A
    value may be a function of the whole inputs. A path that a run's inputs do not have is passed over.
    """

    def __post_init__(self) -> None:
        CHANGES.append(self)

    def applies(self, edition: int | None) -> bool:
        """Whether a calculation of that edition has this change. None means the newest edition."""
        return edition is None or edition >= self.edition


def newest() -> int:
    """The edition of every new run."""
    return max((change.edition for change in CHANGES), default=FIRST)


def changes_since(edition: int, kind: str) -> list[Change]:
    """What a new run of that kind would do otherwise than one of `edition`."""
    return [change for change in CHANGES if kind in change.kinds and not change.applies(edition)]


def restored(inputs: dict[str, Any], kind: str, edition: int) -> dict[str, Any]:
    """Stored inputs, completed in place so that today's formulas calculate them as `edition` did."""
    if edition > newest():
        raise Refused(
            msg(
                "This run was calculated by edition %(edition)s, which needs a later release of kaserisk.",
                edition=edition,
            )
        )
    if edition == newest():
        return inputs
    for change in changes_since(edition, kind):
        for path, value in change.new_inputs.items():
            _fill(inputs, path.split("."), value, inputs)
    return inputs | {"edition": edition}


def _fill(part: Any, path: list[str], value: Any, inputs: dict[str, Any]) -> None:
    name, *rest = path
    if part is None:
        return
    if name == "*":
        for item in part.values() if isinstance(part, dict) else part:
            _fill(item, rest, value, inputs)
    elif rest:
        _fill(part.get(name), rest, value, inputs)
    elif name not in part:
        part[name] = value(inputs) if callable(value) else value
