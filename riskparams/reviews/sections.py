"""What a feature declares, in its `runs` module, to add its values to the quarterly review."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Generic, NamedTuple

from audit.runs.kinds import Inputs
from core.explain import Trace
from core.i18n import Message, msg
from core.numbers import Days, percent
from core.registry import Registry
from marketdata.formulas.calendar import TradingCalendar
from riskparams.formulas.volatility import Fundamentals
from riskparams.register.snapshot import Snapshot

if TYPE_CHECKING:
    from riskparams.reviews.workbook import Book


@dataclass(frozen=True)
class Scope:
    """One review: the market, the last day of its data, and the parameters on the day that it would apply."""

    market: str
    as_of: date
    calendar: TradingCalendar
    snapshot: Snapshot
    fundamentals: Fundamentals

    @property
    def applies_on(self) -> date:
        return self.snapshot.day

    @property
    def days(self) -> Days:
        """The trading days that an estimate of volatility reads."""
        return self.calendar.last_days(self.as_of, self.fundamentals.days_needed)


class Item(NamedTuple):
    """One calculated value, in people's units; None when the Committee has to give it."""

    parameter: str
    value: Decimal | None
    instrument: str = ""
    group: str = ""
    tenor: int = 0
    flags: Sequence[Message] = ()
    """What needs a member's attention."""
    notes: Sequence[Message] = ()
    """What is only worth knowing."""
    subject: str = ""
    """The subject of its explanation; by default the instrument, or else the group."""


@dataclass(frozen=True)
class Section(Generic[Inputs]):
    """`gather` reads the database; `calculate` is pure and sees only what `gather` returned, with the
    `edition` of a stored run.

    An input named after a catalogue parameter maps subjects to values. That lets a change since the last
    review be put down to the parameter and not to the market.
    """

    name: str
    markets: Collection[str]
    gather: Callable[[Scope], Inputs]
    calculate: Callable[[Inputs, Fundamentals, Trace], Iterable[Item]]
    workbook: Callable[[Book, Inputs, Fundamentals, str], None] | None = None
    """Writes one subject's calculation as Excel formulas."""
    split: Callable[[Inputs, int], list[Inputs]] | None = None
    """Divides the inputs into that many parts, which workers can calculate apart."""


class _Sections(Registry[Section[Any]]):
    def register(self, section: Section[Inputs]) -> Section[Inputs]:
        return self.add(section.name, section)


SECTIONS = _Sections("section of the review")


def as_percent(fraction: float) -> Decimal | None:
    """A formula's rate as an item's value."""
    return None if math.isnan(fraction) else _percent(fraction)


def as_units(count: float) -> Decimal | None:
    """A formula's whole number as an item's value."""
    return None if math.isnan(count) else Decimal(round(count))


def too_thin(traded_days: int, fundamentals: Fundamentals) -> Message:
    """The flag of an item that has no estimate. RM 2.14."""
    return msg(
        "Too little data: days with data are %(count)s, and %(needed)s are needed. Give an expert value.",
        count=int(traded_days),
        needed=max(fundamentals.min_traded_days, 1),
    )


_percent = lru_cache(maxsize=256)(percent)  # a market's rates are a few dozen whole percents
