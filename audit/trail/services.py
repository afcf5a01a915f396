"""Recording events, and the decorator that every writing service wears."""

from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from audit.trail import canonical
from audit.trail.models import Event
from audit.trail.seals import Rows, seal
from audit.trail.transactions import OutOfOrder, before_commit, in_turn, is_open, serialised, take_turn
from audit.writers.locks import Lock
from core import clock
from core.access import Actor, Permission, require, user_of
from core.errors import KaseriskError, Refused
from core.i18n import Message, msg
from core.registry import Registry

P = ParamSpec("P")
R = TypeVar("R")
A = TypeVar("A", bound=Actor)

EVENT_KINDS: Registry["EventKind"] = Registry("event kind")
PRECONDITIONS: Registry[Callable[[Actor, Permission], None]] = Registry("precondition of actions")
"""Further demands on whoever uses a permission, such as a second factor. Each raises to refuse."""

FOLLOWERS: Registry[tuple[frozenset[str], Callable[[], object]]] = Registry("follower of events")
"""Kinds of event, and what to do at the end of any transaction that records one of them."""

_refusals: ContextVar[dict[KaseriskError, tuple[Actor, str]] | None] = ContextVar("refusals", default=None)


@dataclass(frozen=True)
class EventKind:
    """A business event. `sentence` puts it into words from the event's `params` and `subject`."""

    name: str
    sentence: Message

    def __post_init__(self) -> None:
        EVENT_KINDS.add(self.name, self)


ACTION_REFUSED = EventKind("action.refused", msg("Refused: %(why)s"))


def record(
    actor: Actor,
    kind: EventKind,
    *,
    subject: str = "",
    before: Any = None,
    after: Any = None,
    reason: str = "",
    params: Mapping[str, Any] | None = None,
    seals: Rows = (),
) -> Event:
    """Add an event to the chain, in the transaction of the change that it describes.

    In a bulk action, the event gets its number and hash only when the action takes its turn.
    """
    with serialised(savepoint=False):
        event = Event(
            actor=actor.username,
            user=user_of(actor),
            kind=kind.name,
            subject=canonical.clean_text(str(subject))[:250],
            params=canonical.storable(params or {}),
            before=canonical.storable(before),
            after=canonical.storable(after),
            reason=canonical.clean_text(str(reason)),
            seals=seal(seals),
        )
        in_turn(lambda: _append(event))
    return event


def _append(event: Event) -> None:
    previous = head()
    event.number = previous.number + 1 if previous else 1
    event.previous_hash = previous.hash if previous else canonical.GENESIS
    event.at = clock.now()
    event.hash = event.calculated_hash()
    event.save(force_insert=True)
    for kinds, follow in FOLLOWERS.values():
        if event.kind in kinds:
            before_commit(follow)


def head() -> Event | None:
    """The latest event. Its hash vouches for every event and sealed row before it."""
    return Event.objects.only("number", "at", "hash").last()


def action(
    *permissions: Permission,
    recorded_as: str = "",
    refusal: type[KaseriskError] = Refused,
    bulk: Lock | None = None,
) -> Callable[[Callable[Concatenate[A, P], R]], Callable[Concatenate[A, P], R]]:
    """Make `service(actor, …)` check the actor's role and run in the one serialised transaction.

    With no permission, it is a step of other actions, which have checked theirs.
    Actions nest. Refusals are recorded when the outermost has ended, so that its rollback spares them.
    A refusal names the service by its module and function. A service that has moved since a release gives
    its released name as `recorded_as`, so that one search of the trail finds all of its refusals.
    `refusal` widens what counts as one, where a wrong value comes from stored data and not from the actor.

    An action that writes many rows names the lock of their tables as `bulk`. Other writers then go on until
    it ends or calls `take_turn`. Up to there, it and the actions inside it may rely only on what that lock
    protects.
    """

    def decorate(service: Callable[Concatenate[A, P], R]) -> Callable[Concatenate[A, P], R]:
        name = recorded_as or f"{service.__module__.removesuffix('.services')}.{service.__name__}"

        def admitted(actor: A, /, *args: P.args, **kwargs: P.kwargs) -> R:
            _admit(actor, permissions)
            if bulk:  # a role can be taken away while the rows are written
                in_turn(lambda: _admit(actor, permissions))
            return service(actor, *args, **kwargs)

        @wraps(service)
        def act(actor: A, /, *args: P.args, **kwargs: P.kwargs) -> R:
            outer = _refusals.get()
            refusals = {} if outer is None else outer
            token = _refusals.set(refusals)
            try:
                return _transact(lambda: admitted(actor, *args, **kwargs), bulk)
            except refusal as raised:
                refusals.setdefault(raised, (actor, name))
                raise
            finally:
                _refusals.reset(token)
                if outer is None:
                    for error, (who, what) in refusals.items():
                        record_refusal(who, what, error)

        return act

    return decorate


def _transact(work: Callable[[], R], bulk: Lock | None) -> R:
    try:
        with serialised(bulk=bulk):
            return work()
    except OutOfOrder as needed:
        if is_open():
            raise
        first = needed.lock
    with serialised(bulk=first):
        take_turn()
        return work()


def _admit(actor: Actor, permissions: Iterable[Permission]) -> None:
    for permission in permissions:
        require(actor, permission)
        for precondition in PRECONDITIONS.values():
            precondition(actor, permission)


def record_refusal(actor: Actor, what: str, error: Exception) -> None:
    """Record that `what` was refused, unless this very error has been recorded on its way up."""
    if not vars(error).get("recorded"):
        record(actor, ACTION_REFUSED, subject=what, params={"why": getattr(error, "message", str(error))})
        vars(error)["recorded"] = True
