"""The kinds of job, and what the schedule calls. Features declare both in their `jobs` module."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

from core.access import Permission
from core.registry import Registry

Handler = TypeVar("Handler", bound=Callable[..., str | None])
Tick = TypeVar("Tick", bound=Callable[[datetime], object])


@dataclass(frozen=True)
class JobKind:
    name: str
    label: object
    handler: Callable[..., str | None]
    permission: Permission


JOB_KINDS: Registry[JobKind] = Registry("job kind")
TICKS: list[Callable[[datetime], object]] = []


def job_kind(
    name: str, label: object, permission: Permission = Permission.RUN_CALCULATIONS
) -> Callable[[Handler], Handler]:
    """Declare `handler(job, **arguments)`, which returns the address of its result and is safe to run twice.

    The service that queues a job checks its own permission; `permission` is what trying it again takes.
    """

    def declare(handler: Handler) -> Handler:
        JOB_KINDS.add(name, JobKind(name, label, handler, permission))
        return handler

    return declare


def scheduled(tick: Tick) -> Tick:
    """Call `tick(now)` every minute. It should only look for work that is due, and queue it with `once`."""
    TICKS.append(tick)
    return tick
