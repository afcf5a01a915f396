"""How a feature says what a proposal would cost. It declares a `CostSource` in its `jobs` module."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from committee.proposals.models import Proposal
from core.i18n import Message
from core.registry import Registry
from riskparams.trials.days import Trial


@dataclass(frozen=True)
class Cost:
    by_instrument: Mapping[str, Decimal]
    """The change in tenge. The brief ranks its cards by its size."""
    sentences: Sequence[Message] = ()
    """For the opening of the brief, the pack and the minutes."""
    detail: Mapping[str, Any] = field(default_factory=dict)
    """Kept as JSON in `Forecast.costs`, for the feature's own panel."""


@dataclass(frozen=True)
class CostSource:
    name: str
    estimate: Callable[[Proposal, Sequence[Trial]], Cost | None]
    """Called in the job, with each market's figures now and after."""
    mark: Callable[[], object]
    """A quick query whose answer changes whenever the source's own data does."""

    def __post_init__(self) -> None:
        COST_SOURCES.add(self.name, self)


COST_SOURCES: Registry[CostSource] = Registry("source of costs")
