"""Doing real work as far as its calculation, and stopping before anything is stored."""

from collections.abc import Callable, Mapping
from contextvars import ContextVar
from typing import Any, NamedTuple

from audit.runs import bundles, sharing
from audit.runs.kinds import RunKind

Adjust = Callable[[Any], None]

_rehearsal: ContextVar[tuple[str, Adjust] | None] = ContextVar("rehearsal", default=None)


class Calculated(NamedTuple):
    inputs: Mapping[str, Any]
    results: Mapping[str, Any]


class _Reached(BaseException):
    """Not an `Exception`, so that nothing between the calculation and `rehearse` takes it for a failure."""


def rehearse(work: Callable[[], object], kind: str, adjust: Adjust) -> Calculated | None:
    """Call `work` until it computes a run of this kind, and give that calculation; None if it never does.

    `adjust` may change the inputs in place first. `work` must write nothing before it computes.
    """
    token = _rehearsal.set((kind, adjust))
    try:
        work()
    except _Reached as reached:
        return Calculated(*reached.args)
    finally:
        _rehearsal.reset(token)
    return None


def stop_if_rehearsed(kind: RunKind[Any, Any], inputs: Any) -> None:
    """`compute` calls this first."""
    if (rehearsal := _rehearsal.get()) and rehearsal[0] == kind.name:
        rehearsal[1](inputs)
        raise _Reached(inputs, sharing.calculate(kind, bundles.decode(bundles.encode(inputs))))
