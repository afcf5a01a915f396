"""Recording events, and the decorator that every writing service wears."""

from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from audit.trail import canonical
from audit.trail.models import Event
from audit.trail.seals import Rows, seal
from audit.trail.transactions import serialised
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
    """Add an event to the chain, in the transaction of the change that it describes."""
    with serialised(savepoint=False):
        previous = head()
        event = Event(
            number=previous.number + 1 if previous else 1,
            previous_hash=previous.hash if previous else canonical.GENESIS,
            at=clock.now(),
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
        event.hash = event.calculated_hash()
        event.save(force_insert=True)
    return event


def head() -> Event | None:
    """The latest event. Its hash vouches for every event and sealed row before it."""
    return Event.objects.only("number", "at", "hash").last()


def action(
    *permissions: Permission,
    recorded_as: str = "",
    refusal: type[KaseriskError] = Refused,
) -> Callable[[Callable[Concatenate[A, P], R]], Callable[Concatenate[A, P], R]]:
    """Make `service(actor, …)` check the actor's role and run in the one serialised transaction.

    With no permission, it is a step of other actions, which have checked theirs.
    Actions nest. Refusals are recorded when the outermost has ended, so that its rollback spares them.
    A refusal names the service by its module and function. A service that has moved since a release gives
    its released name as `recorded_as`, so that one search of the trail finds all of its refusals.
    `refusal` widens what counts as one, where a wrong value comes from stored data and not from the actor.
    """

    def decorate(service: Callable[Concatenate[A, P], R]) -> Callable[Concatenate[A, P], R]:
        name = recorded_as or f"{service.__module__.removesuffix('.services')}.{service.__name__}"

        @wraps(service)
        def act(actor: A, /, *args: P.args, **kwargs: P.kwargs) -> R:
            outer = _refusals.get()
            refusals = {} if outer is None else outer
            token = _refusals.set(refusals)
            try:
                with serialised():
                    for permission in permissions:
                        _admit(actor, permission)
                    return service(actor, *args, **kwargs)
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


def _admit(actor: Actor, permission: Permission) -> None:
    require(actor, permission)
    for precondition in PRECONDITIONS.values():
        precondition(actor, permission)


def record_refusal(actor: Actor, what: str, error: Exception) -> None:
    """Record that `what` was refused, unless this very error has been recorded on its way up."""
    if not vars(error).get("recorded"):
        record(actor, ACTION_REFUSED, subject=what, params={"why": getattr(error, "message", str(error))})
        vars(error)["recorded"] = True
