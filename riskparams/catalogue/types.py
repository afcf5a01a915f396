"""What a parameter is, and how its values are read, checked and handed to formulas."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from typing import TypeAlias

from core.errors import InvalidInput
from core.i18n import Labelled, Message, msg
from core.numbers import parse_decimal, plain

Value: TypeAlias = Decimal | bool | str
"""A value as people see it: rates are in percent."""

MAX_PLACES = 8
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_FLAGS = {
    **dict.fromkeys(("yes", "true", "on", "1", "да", "иә"), True),
    **dict.fromkeys(("no", "false", "off", "0", "нет", "жоқ"), False),
}


class Market(Labelled):
    STOCK = "stock", msg("Stock market")
    FX = "fx", msg("FX market")
    DERIVATIVES = "derivatives", msg("Derivatives market")


class Family(Labelled):
    FUNDAMENTAL = "fundamental", msg("Fundamental")
    APPROVED = "approved", msg("Approved by the Committee")
    SET = "set", msg("Set by the Committee")


class Scope(Labelled):
    """Whom a value is for, from the widest subject to the narrowest."""

    MARKET = "market", msg("Market")
    GROUP = "group", msg("Bond group")
    INSTRUMENT = "instrument", msg("Instrument")
    PARTICIPANT = "participant", msg("Participant")


class Qualifier(Labelled):
    """What tells apart several values of one parameter for one subject, besides a tenor."""

    CURRENCY = "currency", msg("Currency")
    COUNTERPARTY = "counterparty", msg("Counterparty")
    DEAL = "deal", msg("Deal")
    READING = "reading", msg("Reading")
    QUARTER = "quarter", msg("Quarter")


class Unit(Labelled):
    PERCENT = "percent", msg("percent")
    NUMBER = "number", msg("number")
    COUNT = "count", msg("count")
    TRADING_DAYS = "trading_days", msg("trading days")
    DAYS = "days", msg("calendar days")
    MINUTES = "minutes", msg("minutes")
    SECONDS = "seconds", msg("seconds")
    UNITS = "units", msg("units")
    PRICE = "price", msg("price units")
    FLAG = "flag", msg("yes or no")
    CODE = "code", msg("code")


_WHOLE = {Unit.COUNT, Unit.TRADING_DAYS, Unit.DAYS, Unit.MINUTES, Unit.SECONDS, Unit.UNITS}


class Stricter(Enum):
    """Which way a value must move to ask for more collateral."""

    HIGHER = 1
    LOWER = -1
    NEITHER = 0


def to_text(value: Value) -> str:
    """The one text form of a value: in the database, in hashes, in files and in the API."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return plain(value) if isinstance(value, Decimal) else value


@dataclass(frozen=True)
class Parameter:
    """One entry of the catalogue. `default` is illustrative until a decision adopts it, unless `working`."""

    name: str
    label: Message
    unit: Unit
    family: Family
    markets: frozenset[Market]
    scopes: frozenset[Scope]
    symbol: str = ""
    article: str = ""
    default: Value | None = None
    low: Decimal | None = None
    high: Decimal | None = None
    stricter: Stricter = Stricter.NEITHER
    per_tenor: bool = False
    qualifier: Qualifier | None = None
    fixed_in: frozenset[Market] = frozenset()
    """Markets where the methodology itself fixes the value at `default`."""
    working: bool = False
    """Whether `default` applies without a decision. Every parameter added after release 1.0.0 needs this."""

    def is_illustrative(self, market: str) -> bool:
        """Whether a result that rests on the default must wait for a decision to adopt it."""
        return self.default is not None and not self.working and market not in self.fixed_in

    @property
    def is_numeric(self) -> bool:
        return self.unit not in (Unit.FLAG, Unit.CODE)

    def parse(self, text: str) -> Value:
        """The value that a person typed, checked against the bounds."""
        text = text.strip()
        if self.unit is Unit.CODE:
            return text
        if self.unit is Unit.FLAG:
            if text.lower() not in _FLAGS:
                raise InvalidInput(
                    msg("%(name)s must be yes or no, not “%(value)s”.", name=self.name, value=text)
                )
            return _FLAGS[text.lower()]
        number = parse_decimal(text.removesuffix("%") if self.unit is Unit.PERCENT else text)
        if number is None:
            raise InvalidInput(msg("%(name)s must be a number, not “%(value)s”.", name=self.name, value=text))
        self._check_form(number, text)
        self._check_bounds(number)
        return number

    def load(self, stored: str) -> Value:
        """The value that `to_text` wrote. It is not checked again, so history always opens."""
        if self.unit is Unit.CODE:
            return stored
        return stored == "yes" if self.unit is Unit.FLAG else Decimal(stored)

    def to_formula(self, value: Value) -> float:
        """The value as formulas take it: a fraction for a percent, 1 or 0 for yes or no."""
        if isinstance(value, str):
            raise TypeError(f"{self.name} holds the code {value!r}, not a number")
        return float(value / 100 if self.unit is Unit.PERCENT else value)

    def is_less_strict(self, value: Value, than: Value) -> bool:
        """Whether `value` asks for less collateral than `than`."""
        if isinstance(value, str) or isinstance(than, str):
            return False
        return (Decimal(value) - Decimal(than)) * self.stricter.value < 0

    def _check_form(self, number: Decimal, text: str) -> None:
        places = len(plain(number).partition(".")[2])
        grouped = _GROUPED.fullmatch(text)
        if self.unit in _WHOLE and (places or grouped):  # "1,000" must not become 1
            raise InvalidInput(
                msg("%(name)s must be a whole number, not “%(value)s”.", name=self.name, value=text)
            )
        if grouped and "," in text and self.high and self.high > 1000:
            raise InvalidInput(
                msg(
                    "“%(value)s” could be %(whole)s or %(fraction)s. Write the one that you mean.",
                    value=text,
                    whole=text.replace(",", ""),
                    fraction=plain(number),
                )
            )
        if places > MAX_PLACES:
            raise InvalidInput(
                msg(
                    "%(name)s takes at most %(places)s decimal places, and “%(value)s” has more.",
                    name=self.name,
                    places=MAX_PLACES,
                    value=text,
                )
            )

    def _check_bounds(self, number: Decimal) -> None:
        if self.low is None or self.high is None or self.low <= number <= self.high:
            return
        facts = {"name": self.name, "low": self.low, "high": self.high, "value": number}
        if self.unit is Unit.PERCENT and 0 < number < 1 and self.low <= number * 100 <= self.high:
            raise InvalidInput(
                msg(
                    "%(name)s must be from %(low)s to %(high)s, not %(value)s. "
                    "Rates are in percent: did you mean %(meant)s?",
                    **facts,
                    meant=plain(number * 100),
                )
            )
        raise InvalidInput(msg("%(name)s must be from %(low)s to %(high)s, not %(value)s.", **facts))
