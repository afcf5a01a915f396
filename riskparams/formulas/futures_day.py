"""The derivatives market's daily run: settlement prices, then rates, ranges and corridors. RM 9-11.

An explanation's subject is a contract's code.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import date
from math import ceil, floor
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from core.editions import FUTURES_SWAP_TERM, RunInputs
from core.errors import InvalidInput
from core.explain import SILENT, Shown, Trace
from core.i18n import Message, msg
from core.numbers import Bools, Floats, plain, to_decimal
from marketdata.formulas.calendar import TradingCalendar
from riskparams.formulas import futures as risk
from riskparams.formulas.volatility import Fundamentals
from valuation.formulas import futures as prices
from valuation.formulas.central import DOLLAR
from valuation.formulas.futures import DIVIDEND_LEAD, ComingDividend, Constituent
from valuation.formulas.repo import TENGE
from valuation.formulas.rounding import round_prices
from valuation.formulas.swaps import SWAP_TENORS, SwapCurve, tenor_label
from valuation.formulas.tenors import interpolate

PARAMETERS = ("futures_corridor_width", "futures_negative_prices", "futures_min_price")
MINIMUMS = ("min_margin_rate", "min_concentration_rate")
LEAST_PLACES = 2


class RateHistory(TypedDict):
    """Arrays are (days, key tenors). A rate that is not `known` repeats the day before's."""

    rates: Floats
    known: Bools


class FuturesInputs(RunInputs):
    """What the run freezes. Rates are fractions, and money is in tenge."""

    day: date
    trading_days: Mapping[str, Any]
    fundamentals: Mapping[str, float]
    contracts: pd.DataFrame
    """instrument, underlying, kind (the underlying's), last_trading_day, expiry, tick, tick_value, lot,
    point_value, the Committee's `settlement_price` if any, `MINIMUMS` and `PARAMETERS`."""
    underlyings: Mapping[str, float]
    """Settlement prices, central rates and index values."""
    constituents: pd.DataFrame
    """index, instrument, weight, close."""
    dividends: pd.DataFrame
    """instrument, record_date, amount."""
    swap_curves: Mapping[str, Mapping[str, Any]]
    share_repo_curve: Mapping[str, Any] | None
    """The `days` and `rates` of the shares' RepoInd, if the Committee has chosen it as their carry."""
    rate_histories: Mapping[str, RateHistory]
    """Of the tenge curve and of each currency's swap rates."""


class FuturesResults(TypedDict):
    figures: pd.DataFrame
    terms: pd.DataFrame
    bounds: pd.DataFrame
    contracts: pd.DataFrame
    """A row for each `Contract`."""
    failures: list[tuple[str, Message]]


@dataclass(frozen=True)
class Contract:
    """A row of a run's `contracts`: what `bounds` needs. A shift replaces `centre` and `margin_rate`."""

    instrument: str
    underlying: str
    number: int
    """Its place among the underlying's trading contracts, by last trading day; 0 once trading has ended."""
    days: int
    """From the day of applying to the last trading day."""
    places: int
    tick: float
    price: float
    centre: float
    normalised: float
    margin_rate: float
    concentration_rate: float
    rate_risk: float
    corridor_width: float
    negative_prices: bool


def calculate(inputs: FuturesInputs, trace: Trace = SILENT) -> FuturesResults:
    """Three result frames, the `contracts` behind them, and named `failures`."""
    run = _Run(inputs)
    listed = inputs["contracts"].sort_values(["underlying", "last_trading_day", "instrument"])
    trading = listed["last_trading_day"] >= pd.Timestamp(run.applies_on)
    listed = listed.assign(number=trading.groupby(listed["underlying"]).cumsum() * trading)
    priced, rows = [], []
    for terms in listed.itertuples():
        own = trace if (trace.subject or "").partition(":")[0] == terms.instrument else SILENT
        try:
            priced.append(run.contract(terms, own))
        except InvalidInput as error:
            run.fail(str(terms.instrument), error.message)
        else:
            rows += bounds(priced[-1], own)
    contracts = pd.DataFrame(map(vars, priced), columns=[field.name for field in fields(Contract)])
    return {
        "figures": figures(contracts),
        "terms": contracts[["instrument", "days"]].assign(
            tenor=contracts["days"], rise=contracts["rate_risk"], fall=contracts["rate_risk"]
        ),
        "bounds": pd.DataFrame(rows),
        "contracts": contracts,
        "failures": list(run.failures),
    }


def figures(contracts: pd.DataFrame) -> pd.DataFrame:
    """Rows of the daily `figures` table."""
    return contracts[["instrument", "price", "places", "margin_rate", "concentration_rate"]].assign(
        currency=TENGE, risk_price=contracts["normalised"], min_margin_rate=contracts["margin_rate"]
    )


def bounds(contract: Contract, trace: Trace = SILENT) -> list[dict[str, Any]]:
    """Rows of the daily `bounds` table. A contract that no longer trades has no corridor. RM 11."""
    centre, rate_risk = contract.centre, contract.rate_risk

    def row(kind: str, ends: tuple[Any, Any], middle: float, unit: str = "money") -> dict[str, Any]:
        names = {"instrument": contract.instrument, "kind": kind, "currency": TENGE, "unit": unit}
        return {
            **names,
            "places": contract.places,
            "low": float(ends[0]),
            "centre": middle,
            "high": float(ends[1]),
        }

    trace.heading(msg("Market-risk range"))
    first = risk.market_range(centre, contract.margin_rate, contract.normalised)
    second = risk.market_range(
        centre, np.maximum(contract.margin_rate, contract.concentration_rate), contract.normalised
    )
    for label, value, symbol, formula in (
        (msg("Lower bound of level 1"), first[0], "LB", "CP − MR · N"),
        (msg("Upper bound of level 1"), first[1], "RB", "CP + MR · N"),
        (msg("Lower bound of level 2"), second[0], "", "CP − ConcR · N"),
        (msg("Upper bound of level 2"), second[1], "", "CP + ConcR · N"),
    ):
        trace.step(label, value, symbol=symbol, formula=formula, article="RM 11.2-3")
    rows = [
        row("range_1", first, centre),
        row("range_2", second, centre),
        row("interest_1", (-rate_risk, rate_risk), 0.0, "rate"),
    ]
    if contract.number:
        trace.heading(msg("Price corridor"))
        width = risk.risk_width(first, rate_risk, rate_risk, contract.days, trace)
        ends = risk.corridor(
            contract.price, width, contract.corridor_width, contract.tick, contract.negative_prices, trace
        )
        rows.append(row("price", ends, contract.price))
    return rows


def tick_places(tick: float) -> int:
    """A contract's prices have as many places as its tick, and at least two."""
    return max(LEAST_PLACES, len(plain(to_decimal(tick)).partition(".")[2]))


class _Run:
    def __init__(self, inputs: FuturesInputs) -> None:
        self.inputs, self.calendar = inputs, TradingCalendar.from_json(inputs["trading_days"])
        self.applies_on = self.calendar.next(inputs["day"])
        self.edition = inputs.get("edition")
        self.failures: dict[tuple[str, Message], None] = {}
        self.fundamentals = Fundamentals.read(inputs["fundamentals"].__getitem__)
        self.key_risks: dict[str, Floats] = {
            currency: risk.rate_risk(history["rates"], history["known"], self.fundamentals)
            for currency, history in inputs["rate_histories"].items()
        }
        last_days = self.calendar.shifted(inputs["dividends"]["record_date"], -DIVIDEND_LEAD)
        days = (last_days - np.datetime64(inputs["day"])).astype(int).tolist()
        self.dividends: dict[str, list[ComingDividend]] = {}
        for code, amount, count in zip(
            inputs["dividends"]["instrument"], inputs["dividends"]["amount"], days, strict=True
        ):
            self.dividends.setdefault(code, []).append(ComingDividend(amount, count))

    def fail(self, subject: str, reason: Any) -> None:
        """Name a failure once, however many of an underlying's contracts meet it."""
        self.failures[subject, reason] = None

    def contract(self, terms: Any, trace: Trace) -> Contract:
        """Raises when the contract can have no price."""
        trace.heading(msg("Settlement price"))
        underlying = self.inputs["underlyings"].get(terms.underlying, np.nan)
        trace.step(msg("Price of %(code)s", code=terms.underlying), underlying, symbol="P")
        if np.isnan(underlying):
            raise InvalidInput(
                msg("%(code)s has no price, so its futures have no figures.", code=terms.underlying)
            )
        scale = trace.step(
            msg("Units of the contract's price in one of the underlying's"),
            prices.contract_scale(terms.tick, terms.tick_value, terms.lot, terms.point_value),
            symbol="scale",
            formula="point value · tick · lot / tick value",
            article="RM 11.4",
        )
        if np.isnan(price := terms.settlement_price):
            price = self._unit_price(terms, underlying, trace) * scale
        else:
            trace.parameters("settlement_price")
            trace.verdict(msg("Set by the Committee"))
        places = tick_places(terms.tick)
        price = trace.step(
            msg("Settlement price"), float(round_prices(price, places)), symbol="CP", article="RM 9"
        )
        if not (price >= terms.tick or (terms.futures_negative_prices and np.isfinite(price))):
            raise InvalidInput(msg("The price comes out below one tick, or not at all. Check the dividends."))

        trace.heading(msg("Underlying price in the contract's units"))
        normalised = float(risk.normalised_price(underlying, terms.futures_min_price, scale, trace))
        trace.heading(msg("Margin and concentration rates"))
        trace.parameters(*MINIMUMS)
        trace.verdict(msg("Both rates start each day at their approved minimums."), article="RM 11.2")
        if np.isnan(terms.min_margin_rate + terms.min_concentration_rate):
            reason = msg(
                "No minimum margin or concentration rate is approved, so ranges and corridors are missing."
            )
            self.fail(terms.underlying, reason)
        days = max((terms.last_trading_day.date() - self.applies_on).days, 0)
        return Contract(
            *(terms.instrument, terms.underlying, terms.number, days, places, terms.tick),
            price=price,
            centre=price,
            margin_rate=trace.step(
                msg("Margin rate"), terms.min_margin_rate, symbol="MR", shown=Shown.PERCENT
            ),
            concentration_rate=trace.step(
                msg("Concentration rate"), terms.min_concentration_rate, symbol="ConcR", shown=Shown.PERCENT
            ),
            normalised=normalised,
            rate_risk=self._rate_risk(terms, days, trace),
            corridor_width=terms.futures_corridor_width,
            negative_prices=bool(terms.futures_negative_prices),
        )

    def _carry(self, terms: Any, trace: Trace) -> SwapCurve:
        """The rates at which the underlying is carried, by days from the day of the data."""
        if terms.kind != "currency" and (repo := self.inputs["share_repo_curve"]) is not None:
            if not repo["days"]:
                raise InvalidInput(msg("There are no indicative repo rates, so there is no price."))
            trace.parameters("futures_carry_at_repo")
            trace.verdict(msg("The shares' indicative repo rate takes the place of the swap rate."))
            return SwapCurve(**repo)
        currency = terms.underlying if terms.kind == "currency" else DOLLAR
        if currency not in self.inputs["swap_curves"]:
            raise InvalidInput(
                msg("There are no swap rates of %(currency)s, so there is no price.", currency=currency)
            )
        curve = SwapCurve(**self.inputs["swap_curves"][currency])
        if not FUTURES_SWAP_TERM.applies(self.edition):
            return curve
        lead = (self.applies_on - self.inputs["day"]).days  # a swap curve counts from the day of applying
        return replace(curve, days=tuple(days + lead for days in curve.days))

    def _unit_price(self, terms: Any, underlying: float, trace: Trace) -> float:
        curve, days = self._carry(terms, trace), (terms.expiry.date() - self.inputs["day"]).days
        if terms.kind == "currency":
            return prices.carried_price(underlying, days, curve, trace)
        if terms.kind != "index":
            return prices.share_future(
                underlying, self.dividends.get(terms.underlying, ()), days, curve, trace
            )
        held = self.inputs["constituents"][self.inputs["constituents"]["index"] == terms.underlying]
        if held.empty:
            raise InvalidInput(msg("%(code)s has no constituents. Import them.", code=terms.underlying))
        if unpriced := held["instrument"][held["close"].isna()].tolist():
            raise InvalidInput(
                msg("These constituents have no closing price: %(codes)s.", codes=", ".join(unpriced))
            )
        constituents = [
            Constituent(code, weight, close, self.dividends.get(code, ()))
            for code, weight, close in held[["instrument", "weight", "close"]].itertuples(index=False)
        ]
        return prices.index_future(underlying, constituents, days, curve, trace)

    def _rate_risk(self, terms: Any, days: int, trace: Trace) -> float:
        """U = D at the contract's term: of the currency's swap rate, or else of the tenge curve. RM 10.6."""
        currency = terms.underlying if terms.kind == "currency" else TENGE
        at_keys = self.key_risks[currency]
        if trace:
            self._report_key_risks(currency, days, trace)
        trace.heading(msg("Interest-rate risk"))
        trace.listing(
            msg("Interest-rate risk at the key tenors of %(currency)s", currency=currency),
            ((msg("Days"), Shown.NUMBER), (msg("Move at the confidence level"), Shown.PERCENT)),
            zip(SWAP_TENORS, at_keys.tolist(), strict=True),
        )
        rate_risk = float(interpolate(SWAP_TENORS, at_keys, days))
        if np.isnan(rate_risk):
            reason = msg(
                "The history of interest rates in %(currency)s is too short, so an interest-rate "
                "risk of 0 was used.",
                currency=currency,
            )
            self.fail(terms.underlying, reason)
            trace.verdict(reason)
            rate_risk = 0.0
        label = msg("Interest-rate risk at the contract's term")
        return trace.step(
            label, rate_risk, symbol="U = D", formula="α · σ", article="RM 10.6", shown=Shown.PERCENT
        )

    def _report_key_risks(self, currency: str, days: int, trace: Trace) -> None:
        """The volatility behind the key tenors on either side of the contract's term."""
        history, place = (
            self.inputs["rate_histories"][currency],
            np.interp(days, SWAP_TENORS, range(len(SWAP_TENORS))),
        )
        for at in sorted({floor(place), ceil(place)}):
            trace.heading(tenor_label(SWAP_TENORS[at]))
            risk.rate_risk(history["rates"], history["known"], self.fundamentals, replace(trace, position=at))
