"""A day's swap curves, with what could not be calculated. RM 40.

An explanation's subject is `USD:7` for one key tenor, or `USD` for them all.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from core.editions import ONE_RATE_A_DAY, RunInputs
from core.explain import SILENT, Shown, Trace
from core.i18n import Message, msg
from core.numbers import Floats, Ints
from marketdata.formulas.calendar import TradingCalendar
from valuation.formulas import swaps
from valuation.formulas.central import DOLLAR, RATE_PLACES
from valuation.formulas.curves import CurveBook
from valuation.formulas.repo import TENGE
from valuation.formulas.rounding import round_prices
from valuation.formulas.swaps import SHORT_TENORS, SWAP_TENORS, LastTraded, Source
from valuation.formulas.tenors import DAYS_IN_YEAR, interpolate

FRACTION_PLACES = 8  # six places of a percent, as published: what follows starts from the published rate
COLUMNS = ("instrument", "tenor", "days", "rate", "price", "settlement_rate", "basis")


class SwapInputs(RunInputs):
    """What the run freezes. Rates are fractions, and mappings are by currency."""

    day: date
    trading_days: Mapping[str, Any]
    currencies: list[str]
    deals: pd.DataFrame
    """Each short swap's open-market deals of its last day with any: currency, tenor, date, rate, quantity."""
    indicators: Mapping[int, tuple[date, float]]
    """The latest SWAP-1D and SWAP-2D, by tenor."""
    overnight: Mapping[str, float]
    curves: pd.DataFrame
    """Of a `CurveBook`."""
    yields: pd.DataFrame
    """The latest published government yields: currency, term in years, value."""
    spreads: Mapping[str, float]
    central: Mapping[str, float]
    by_committee: Mapping[str, Mapping[int, float]]
    subtract_credit_premium: bool


class SwapResults(TypedDict):
    rates: pd.DataFrame
    """`COLUMNS`, for each currency and key tenor that has a rate."""
    failures: dict[str, Message]


@dataclass(frozen=True)
class _Day:
    """The inputs, with what every currency derives from them."""

    inputs: SwapInputs

    @cached_property
    def calendar(self) -> TradingCalendar:
        return TradingCalendar.from_json(self.inputs["trading_days"])

    @cached_property
    def terms(self) -> Ints:
        """Days from T0 to each key date."""
        return swaps.key_terms(self.calendar.next(self.inputs["day"]), self.calendar)

    @cached_property
    def tenge_yields(self) -> Floats:
        """The tenge curve at each key date; NaN if there is none."""
        return CurveBook(self.inputs["curves"]).rates(TENGE, self.inputs["day"], self.terms / DAYS_IN_YEAR)

    @cached_property
    def foreign_yields(self) -> dict[str, Floats]:
        """The line through each currency's published yields, at each key date; NaN if it has none."""
        yields = self.inputs["yields"]
        published = {code: yields[yields["currency"] == code] for code in self.inputs["currencies"]}
        years = self.terms / DAYS_IN_YEAR
        return {code: interpolate(own["term"], own["value"], years) for code, own in published.items()}


def calculate(inputs: SwapInputs, trace: Trace = SILENT) -> SwapResults:
    """Every currency's curve. The dollar comes first, because the others may need its rates."""
    day = _Day(inputs)
    rows: list[tuple[Any, ...]] = []
    failures: dict[str, Message] = {}
    dollar = np.full(len(SWAP_TENORS), np.nan)
    for currency in sorted(inputs["currencies"], key=lambda code: code != DOLLAR):
        rates = np.full(len(SWAP_TENORS), np.nan)
        for at, tenor in enumerate(SWAP_TENORS):
            own = trace.among([currency]) or trace.among([tenor_subject(currency, tenor)])
            own.heading(swaps.tenor_label(tenor))
            rate, source = _rate(day, currency, at, rates, dollar[at], own)
            rates[at] = round_prices(rate, FRACTION_PLACES)
            if not np.isnan(rate):
                central, days = inputs["central"].get(currency, np.nan), int(day.terms[at])
                settles = swaps.settlement_rate(central, rates[at], days, own)
                money = round_prices([settles - central, settles], RATE_PLACES)
                rows.append((currency, tenor, days, rates[at], *money, source.value))
        if currency == DOLLAR:
            dollar = rates
        if np.isnan(rates).any():
            failures[currency] = _what_is_missing(day, currency, rates)
    return {"rates": pd.DataFrame(rows, columns=COLUMNS), "failures": failures}


def tenor_subject(code: str, tenor: int) -> str:
    """How an explanation names one key tenor of an instrument."""
    return f"{code}:{tenor}"


def _rate(
    day: _Day, currency: str, at: int, shorter: Floats, dollar_rate: float, trace: Trace
) -> tuple[float, Source]:
    inputs, tenor = day.inputs, SWAP_TENORS[at]
    serving = swaps.serving_tenors(day.terms)[at]
    if serving < at and not np.isnan(shorter[serving]) and ONE_RATE_A_DAY.applies(inputs.get("edition")):
        trace.verdict(Source.SHORTER_TENOR.label, article="RM 40.2")
        return trace.step(msg("Swap rate"), shorter[serving], shown=Shown.PERCENT), Source.SHORTER_TENOR
    if (chosen := inputs["by_committee"].get(currency, {}).get(tenor)) is not None:
        trace.parameters("swap_rate", tenor=tenor)
        trace.verdict(Source.COMMITTEE.label, article="RM 40.9")
        return chosen, Source.COMMITTEE
    if tenor in SHORT_TENORS:
        last = _last_traded(day, currency, tenor, trace)
        return swaps.short_rate(currency, last, dollar_rate, inputs["overnight"], trace)

    one_day, two_days = shorter[: len(SHORT_TENORS)]
    tenge, foreign = day.tenge_yields.tolist(), day.foreign_yields[currency].tolist()
    spread = inputs["spreads"].get(currency, 0.0)
    trace.verdict(Source.YIELDS.label, article="RM 40.5")
    premium = swaps.credit_premium(tenge[1], foreign[1], spread, two_days, trace)
    rate = swaps.long_rate(
        int(day.terms[at]),
        tenge[at],
        foreign[at],
        spread=spread,
        premium=premium,
        one_day_rate=one_day,
        one_day_term=int(day.terms[0]),
        subtract_premium=inputs["subtract_credit_premium"],
        trace=trace,
    )
    return rate, Source.YIELDS


def _last_traded(day: _Day, currency: str, tenor: int, trace: Trace) -> LastTraded | None:
    """The dollar's indicator, unless deals are more recent; for other currencies, the deals' average."""
    inputs = day.inputs
    deals = inputs["deals"][(inputs["deals"]["currency"] == currency) & (inputs["deals"]["tenor"] == tenor)]
    traded_on = deals["date"].max().date() if len(deals) else date.min
    indicator = inputs["indicators"].get(tenor) if currency == DOLLAR else None
    if indicator and indicator[0] >= traded_on:
        traded_on, rate = indicator
        trace.step(msg("Swap indicator"), rate, symbol=f"SWAP-{tenor}D", shown=Shown.PERCENT)
    elif len(deals):
        trace.listing(
            msg("Deals"),
            ((msg("Swap rate"), Shown.PERCENT), (msg("Quantity"), Shown.NUMBER)),
            zip(deals["rate"], deals["quantity"], strict=True),
        )
        rate = float(np.average(deals["rate"], weights=deals["quantity"]))
    else:
        return None
    return LastTraded(rate, len(day.calendar.between(traded_on, inputs["day"])[:-1]))


def _what_is_missing(day: _Day, currency: str, rates: Floats) -> Message:
    if np.isnan(rates[: len(SHORT_TENORS)]).any():
        if currency == DOLLAR:
            return msg("There is no dollar swap rate. Import swap deals, or SWAP-1D and SWAP-2D.")
        return msg(
            "%(currency)s has no recent swap deals. Import them, or the dollar's swaps and both "
            "overnight rates.",
            currency=currency,
        )
    if np.isnan(day.tenge_yields).any():
        return msg("There is no tenge curve, so swap rates beyond two days are missing.")
    return msg(
        "There are no government yields in %(currency)s, so its swap rates beyond two days are missing.",
        currency=currency,
    )
