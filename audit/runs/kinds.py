"""The kinds of run. Features declare theirs in their `runs` module."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from core.explain import Trace
from core.i18n import Message
from core.registry import Registry

SMALLEST_PART = 2000  # instruments: fewer are calculated sooner than they are passed to another worker
Inputs = TypeVar("Inputs", bound=Mapping[str, Any])
Results = TypeVar("Results", bound=Mapping[str, Any])

RUN_KINDS: Registry["RunKind[Any, Any]"] = Registry("run kind")
MARKET_LABELS: Registry[Message] = Registry("market")


@dataclass(frozen=True)
class RunKind(Generic[Inputs, Results]):
    """A calculation. `calculate` is pure: it reads nothing but its inputs, not even the clock.

    With `split(inputs, most_parts)` and `merge(results)`, several workers share it. Merging the parts'
    results must give exactly what calculating the whole gives. `narrow(inputs, subject)` leaves out what
    that subject's explanation does not need; the results' tables must keep the subject's own rows, and those
    without an `instrument` column must stay whole.
    """

    name: str
    label: object
    calculate: Callable[[Inputs, Trace], Results]
    split: Callable[[Inputs, int], list[Inputs]] | None = None
    merge: Callable[[list[Results]], Results] | None = None
    narrow: Callable[[Inputs, str], Inputs] | None = None

    def __post_init__(self) -> None:
        RUN_KINDS.add(self.name, self)
