"""The kinds of run. Features declare theirs in their `runs` module."""

from collections.abc import Callable
from dataclasses import dataclass

from audit.runs.bundles import Bundle
from core.explain import Trace
from core.i18n import Message
from core.registry import Registry

SMALLEST_PART = 2000  # instruments: fewer are calculated sooner than they are passed to another worker
RUN_KINDS: Registry["RunKind"] = Registry("run kind")
MARKET_LABELS: Registry[Message] = Registry("market")


@dataclass(frozen=True)
class RunKind:
    """A calculation. `calculate` is pure: it reads nothing but its inputs, not even the clock.

    With `split(inputs, most_parts)` and `merge(results)`, several workers share it. Merging the parts'
    results must give exactly what calculating the whole gives. `narrow(inputs, subject)` leaves out what
    that subject's explanation does not need.
    """

    name: str
    label: object
    calculate: Callable[[Bundle, Trace], Bundle]
    split: Callable[[Bundle, int], list[Bundle]] | None = None
    merge: Callable[[list[Bundle]], Bundle] | None = None
    narrow: Callable[[Bundle, str], Bundle] | None = None

    def __post_init__(self) -> None:
        RUN_KINDS.add(self.name, self)
