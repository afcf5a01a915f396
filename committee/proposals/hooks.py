"""Lets other features follow a proposal's life. Listeners run in the transaction of the step."""

from collections import defaultdict
from collections.abc import Callable
from enum import Enum, auto

from committee.proposals.models import Proposal
from core.access import Actor

Listener = Callable[[Actor, Proposal], None]


class Moment(Enum):
    VOTE_OPENED = auto()
    REVISED_IN_VOTE = auto()
    DECIDED = auto()
    PUBLISHED = auto()
    WITHDRAWN = auto()


_LISTENERS: dict[Moment, list[Listener]] = defaultdict(list)


def on(moment: Moment) -> Callable[[Listener], Listener]:
    """Call `listener(actor, proposal)` whenever any proposal reaches `moment`."""

    def register(listener: Listener) -> Listener:
        _LISTENERS[moment].append(listener)
        return listener

    return register


def announce(moment: Moment, actor: Actor, proposal: Proposal) -> None:
    for listener in _LISTENERS[moment]:
        listener(actor, proposal)
