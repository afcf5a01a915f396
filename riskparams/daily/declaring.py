"""The steps of the end-of-day run. A feature declares its own in its `steps` module."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from audit.runs.models import Run
from core.access import Actor
from core.i18n import Message
from core.registry import Registry
from marketdata.formulas.calendar import TradingCalendar
from riskparams.catalogue import Market
from riskparams.register.queries import snapshot
from riskparams.register.snapshot import Snapshot


class Stage(IntEnum):
    """The order of the steps. One that belongs between two stages takes a number between them."""

    CURVES = 10
    CENTRAL_RATES = 20
    INDICATIVE_REPO_RATES = 30
    FIXINGS = 40
    SETTLEMENT_PRICES = 50
    SWAP_RATES = 60
    STOCK_MARKET = 70
    FX_MARKET = 80
    FUTURES = 90


@dataclass(frozen=True)
class Day:
    """What a step is given. It reads the market data of `date`, and its figures apply on `applies_on`."""

    actor: Actor
    date: dt.date
    calendar: TradingCalendar
    known_at: dt.datetime
    snapshots: dict[Market, Snapshot] = field(default_factory=dict)

    @cached_property
    def applies_on(self) -> dt.date:
        """The next trading day."""
        return self.calendar.next(self.date)

    def snapshot(self, market: Market) -> Snapshot:
        """The register's values in force on `applies_on`.

        Read parameters only through it: that is how the run learns that it rests on illustrative defaults.
        """
        if market not in self.snapshots:
            self.snapshots[market] = snapshot(market, self.applies_on, self.known_at)
        return self.snapshots[market]

    def unadopted(self) -> dict[str, list[str]]:
        """By market, the illustrative defaults that have been read so far."""
        return {market.value: sorted(it.unadopted) for market, it in self.snapshots.items() if it.unadopted}


class Failure(NamedTuple):
    """Why one subject, usually an instrument, has no figures or only a fallback's."""

    subject: str
    reason: Message


@dataclass(frozen=True)
class Report:
    """What a step did. The workflow publishes its `runs`, which the step has stored.

    `missing` inputs are shown to staff but hold nothing up. Any failure makes the day wait for staff.
    """

    runs: Sequence[Run] = ()
    missing: Sequence[Message] = ()
    failures: Sequence[Failure] = ()


Perform = Callable[[Day], Report]


@dataclass(frozen=True)
class Step:
    name: str
    label: Message
    stage: int
    perform: Perform
    wanted: Callable[[Day], bool]
    needs: Sequence[str]
    market: Market | None = None


STEPS: Registry[Step] = Registry("end-of-day step")


def step(
    name: str,
    label: Message,
    stage: int,
    *,
    wanted: Callable[[Day], bool] = lambda day: True,
    needs: Sequence[str] = (),
    market: Market | None = None,
) -> Callable[[Perform], Perform]:
    """Declare `perform(day) -> Report`, which calculates outside a transaction and stores a new version.

    The step is skipped unless it is `wanted`, as when its market has no instruments. If it raises a
    `KaseriskError` it has failed, and so have the steps that name it in `needs`; the others go on.
    While the `market` that it serves is withheld, its failures do not hold up the other markets.
    """

    def declare(perform: Perform) -> Perform:
        STEPS.add(name, Step(name, label, stage, perform, wanted, needs, market))
        return perform

    return declare


def ordered_steps() -> list[Step]:
    """Every step, in the order of running. A step can need only steps that run before it."""
    steps = sorted(STEPS.values(), key=lambda each: (each.stage, each.name))
    earlier: set[str] = set()
    for each in steps:
        if unknown := sorted(set(each.needs) - earlier):
            raise ValueError(f"The step {each.name!r} needs {unknown[0]!r}, which is not an earlier step")
        earlier.add(each.name)
    return steps
