"""What one day's valuation reads, and the failures that it collects."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from datetime import date
from functools import cached_property
from typing import Any, NotRequired, TypedDict

import numpy as np
import pandas as pd

from core.editions import RunInputs
from core.i18n import Message, msg
from core.numbers import Bools, Floats, Ints
from valuation.formulas.bonds import BondBook, FrozenBonds
from valuation.formulas.curves import CurveBook, FrozenCurves
from valuation.formulas.repo import TENGE
from valuation.formulas.samples import SampleRules

EQUITY, BOND, UNIT = "equity", "bond", "unit"
_MOMENT = "datetime64[s]"
FRAMES: Mapping[str, Mapping[str, Any]] = {
    # `kind` is EQUITY, BOND or UNIT; `group` is empty outside a group; `override` is the Committee's price.
    # The earlier price is in `earlier_currency`, and with the initiator's in the units of the day valued.
    # `earlier_lost` says that a payment since the earlier price is not known.
    "securities": {
        "instrument": object,
        "kind": object,
        "currency": object,
        "lot": float,
        "group": object,
        "earlier_price": float,
        "earlier_day": _MOMENT,
        "earlier_currency": object,
        "earlier_lost": bool,
        "initiator_price": float,
        "override": float,
    },
    # The day's deals and orders in time order. `minutes` is how long an order stood.
    "trades": {
        "instrument": object,
        "side": object,
        "number": object,
        "time": _MOMENT,
        "minutes": float,
        "mode": object,
        "settles_on": _MOMENT,
        "currency": object,
        "price": float,
        "amount": float,
    },
    "quotes": {"instrument": object, "bid": float, "ask": float, "currency": object, "dirty": bool},
    # What may give a bond its last yield, in time order.
    "observations": {
        "instrument": object,
        "source": object,
        "number": object,
        "date": _MOMENT,
        "minutes": float,
        "mode": object,
        "settles_on": _MOMENT,
        "currency": object,
        "price": float,
        "yield_rate": float,
        "amount": float,
    },
    "repo_rates": {"sample": object, "days": float, "rate": float},
}


def typed(name: str, rows: Any) -> pd.DataFrame:
    """`rows` (a frame, or dicts) with exactly the columns and types of that input; what is absent is NaN."""
    frame, columns = pd.DataFrame(rows), {}
    for column, dtype in FRAMES[name].items():
        values = frame[column].to_numpy() if column in frame else np.full(len(frame), None)
        if values.dtype == object or dtype is object:
            blank: Any = "" if dtype is object else None
            values = np.where(pd.isna(values), blank, values)
        values = values.astype(dtype)
        columns[column] = pd.Series(values, dtype=object, copy=False) if dtype is object else values
    return pd.DataFrame(columns, copy=False)


class ValuationInputs(RunInputs, FrozenBonds, FrozenCurves):
    """Everything that decides a day's settlement prices. The frames are described by `FRAMES`."""

    day: date
    next_day: date
    securities: pd.DataFrame
    trades: pd.DataFrame
    quotes: pd.DataFrame
    observations: pd.DataFrame
    repo_rates: pd.DataFrame
    central_rates: Mapping[str, float]
    official_rates: Mapping[str, float]
    next_official_rates: Mapping[str, float]
    actions: NotRequired[pd.DataFrame | None]
    """The corporate actions after `day`, up to `next_day` or the last settlement among the `trades`."""
    rules: Mapping[str, float]
    """The fields of `SampleRules`."""


class ValuationResults(TypedDict):
    """A row for each security, for each bond group, and for each bond that has a last yield."""

    prices: pd.DataFrame
    groups: pd.DataFrame
    observations: pd.DataFrame


class ValuationDay:
    """A run's inputs, in the form in which the formulas read them."""

    def __init__(self, inputs: ValuationInputs) -> None:
        self.edition = inputs.get("edition")
        self.day, self.next_day = inputs["day"], inputs["next_day"]
        self.rules = SampleRules.of(inputs["rules"])
        self.securities, self.observations = inputs["securities"], inputs["observations"]
        self.trades, self.quotes = inputs["trades"], inputs["quotes"]
        self.repo_rates, self.central_rates = inputs["repo_rates"], inputs["central_rates"]
        self.official_rates, self.next_official_rates = (
            inputs["official_rates"],
            inputs["next_official_rates"],
        )
        self.actions = inputs.get("actions")
        self.book, self.curves = BondBook.from_bundle(inputs), CurveBook.from_bundle(inputs)

    @cached_property
    def codes(self) -> np.ndarray:
        """The securities' codes. Every array of the valuation is in this order."""
        return self.securities["instrument"].to_numpy(object)

    @cached_property
    def bond(self) -> Ints:
        """Each security's position in the book, or -1."""
        return self.book.locate(self.codes)

    @cached_property
    def clean(self) -> Bools:
        """Which securities are priced in percent of face."""
        return self.term("clean", False)

    def term(self, name: str, otherwise: Any) -> np.ndarray:
        """One of the bonds' terms for each security, and `otherwise` for what is not in the book."""
        return np.append(self.book.terms[name].to_numpy(), otherwise)[self.bond]

    def locate(self, codes: pd.Series) -> Ints:
        """The position of each code among the securities, or -1."""
        return pd.Index(self.codes).get_indexer(pd.Index(codes)).astype(np.int64)

    def base_rate(self, currencies: pd.Series) -> Floats:
        """Tenge for a unit of each currency: its central rate, else the National Bank's. VM 21.1, 21.3."""
        return rates_of(currencies, {**self.official_rates, **self.central_rates})


def rates_of(currencies: pd.Series, rates: Mapping[str, float]) -> Floats:
    """Each currency's rate; 1 for the tenge and NaN where there is none."""
    return np.asarray(currencies.map({**rates, TENGE: 1.0}), dtype=np.float64)


class Failures:
    """The first reason why each security could not be valued. One failure never stops the others."""

    def __init__(self, count: int) -> None:
        self.reasons = np.full(count, None, dtype=object)

    @property
    def failed(self) -> Bools:
        """Which securities have a reason."""
        return pd.notna(self.reasons)

    def add(self, which: Bools, reason: Callable[[int], Message]) -> None:
        """Give `reason(position)` to those of `which` that have none yet."""
        for position in np.flatnonzero(which & ~self.failed).tolist():
            self.reasons[position] = reason(position)

    def add_rows(self, rows: pd.DataFrame, reason: Callable[[Any], Message]) -> None:
        """Fail the `security` of each row, with the reason of its first row."""
        for row in rows.drop_duplicates("security").to_dict("records"):
            if self.reasons[row["security"]] is None:
                self.reasons[row["security"]] = reason(row)


def no_exchange_rate(currency: str) -> Message:
    """Why an amount cannot be brought to tenge."""
    return msg("%(currency)s has neither a central nor an official rate.", currency=currency)


def no_curve(currency: str) -> Message:
    """Why a bond cannot be set against its curve."""
    return msg("There is no %(currency)s yield curve. Import or fit one.", currency=currency)


def unknown_payment(code: str) -> Message:
    """Why a payment cannot be taken out of a price."""
    return msg(
        "A payment of %(code)s is not known in tenge. Import its coupon rate, or its currency's rate.",
        code=code,
    )
