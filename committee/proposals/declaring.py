"""How a feature declares a kind of proposal, in its `kinds` module."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from committee.members.models import Committee
from core.access import Actor
from core.i18n import Message
from core.registry import Registry
from riskparams.catalogue import Value

if TYPE_CHECKING:
    from committee.decisions.models import Notice
    from committee.proposals.models import Item, Proposal

KINDS: Registry[ProposalKind] = Registry("kind of proposal")


@dataclass(frozen=True)
class ProposalKind:
    """What differs between proposals. Editing, voting, deciding and publishing are the same for all."""

    name: str
    label: Message
    parameters: Collection[str]
    """The catalogue names that its items may have."""
    description: Message | None = None
    start: str = ""
    """The route of the page that starts one, listed under "New proposal"."""
    committee: Committee = Committee.MARKET_RISK
    public: bool = True
    """Only a kind that is not public may, and must, name a participant in its items."""
    back_dated: bool = False
    """Its values apply from their own days, even past ones, and only where no value exists."""
    has_figures: bool = True
    """False where its values reach no daily figure, so that no day is calculated again for it."""
    validate: Callable[[Proposal], None] | None = None
    """Raises when the items break the kind's own rules. Called after each change, and to open and publish."""
    flags: Callable[[Item], Sequence[Message]] | None = None
    """An edited item's flags, where they depend on the proposed value."""
    on_publish: Callable[[Actor, Notice], None] | None = None
    """Called in the publishing transaction, once the register is written."""
    evidence: Callable[[Proposal, Sequence[Item]], Mapping[int, str]] | None = None
    """HTML for an "Evidence" column, by item id, for one page of items."""
    preview: Callable[[Proposal, Sequence[tuple[Item, Value]]], Sequence[Message]] | None = None
    """What giving these items these values would have meant, shown before an override is saved."""

    @property
    def moves_figures(self) -> bool:
        return self.has_figures and self.committee == Committee.MARKET_RISK

    def __post_init__(self) -> None:
        KINDS.add(self.name, self)
