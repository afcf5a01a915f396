"""Swap rates against the tenge at the key tenors, and the rates that follow from them. RM 39.10, 40, 50.11.

Rates are fractions a year. Terms are calendar days from T0, the next trading day.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.typing import ArrayLike

from core.explain import SILENT, Shown, Trace
from core.i18n import Labelled, Message, msg
from core.numbers import Floats, Ints
from marketdata.formulas.calendar import TradingCalendar
from valuation.formulas.central import DOLLAR
from valuation.formulas.tenors import DAYS_IN_YEAR, interpolate

SHORT_TENORS = (1, 2)
LONG_TENORS = (7, 30, 90, 180, 270, 365)
SWAP_TENORS = SHORT_TENORS + LONG_TENORS
"""One and two trading days, then calendar days."""
TENOR_NAMES = dict(zip(SWAP_TENORS, ("1D", "2D", "1W", "1M", "3M", "6M", "9M", "1Y"), strict=True))


class Source(Labelled):
    """Where a key tenor's rate comes from."""

    TRADED = "traded", msg("The day's swap deals")
    CARRIED = "carried", msg("An earlier day's swap deals")
    PARITY = "parity", msg("The dollar's swap rate and overnight rates")
    YIELDS = "yields", msg("Government yields")
    SHORTER_TENOR = "shorter", msg("Closes on the same day as a shorter tenor")
    COMMITTEE = "committee", msg("Set by the Committee")


@dataclass(frozen=True)
class SwapCurve:
    """A currency's swap rates from T0 to its key dates, `days` after T0."""

    days: tuple[int, ...]
    rates: tuple[float, ...]

    def rate(self, days: ArrayLike) -> Floats:
        """The rate to any date: linear between key dates, flat outside them. RM 40.7."""
        return interpolate(self.days, self.rates, days)


@dataclass(frozen=True)
class LastTraded:
    """The latest weighted average, or indicator, of a short swap, `age` trading days old."""

    rate: float
    age: int


def tenor_label(tenor: int) -> Message:
    """A key tenor as the market names it."""
    return msg("Tenor %(name)s", name=TENOR_NAMES[tenor])


def swap_instrument(currency: str, tenor: int) -> str:
    """The swap that opens today and closes in one or two trading days: USDKZT_0_001. RM 40.3."""
    return f"{currency}KZT_0_{tenor:03}"


def key_terms(start: date, calendar: TradingCalendar) -> Ints:
    """Tk - T0 for each of `SWAP_TENORS`. A key date that is not a trading day moves to the next one."""
    closing = [calendar.shift(start, tenor) for tenor in SHORT_TENORS]
    closing += [calendar.on_or_after(start + timedelta(tenor)) for tenor in LONG_TENORS]
    return np.array([(day - start).days for day in closing])


def serving_tenors(terms: Ints) -> Ints:
    """For each key tenor, the place of the first that closes on its day. Holidays can join key dates."""
    return np.asarray(np.argmax(terms == terms[:, None], axis=1))


def short_rate(
    currency: str,
    last: LastTraded | None,
    dollar_rate: float,
    overnight: Mapping[str, float],
    trace: Trace = SILENT,
) -> tuple[float, Source]:
    """The one- or two-day rate, NaN if nothing gives one. RM 40.3.

    The day's deals come first, then the day before's. The dollar carries its rate for as long as it does
    not trade; any other currency then takes `USD swap + SOFR - its own overnight rate`.
    """
    if last and (last.age <= 1 or currency == DOLLAR):
        rate, source = last.rate, Source.CARRIED if last.age else Source.TRADED
        trace.step(msg("Trading days since the last swap deals"), last.age)
        formula = ""
    else:
        own, sofr = overnight.get(currency, np.nan), overnight.get(DOLLAR, np.nan)
        trace.step(msg("The dollar's swap rate"), dollar_rate, symbol="IndRateUSD", shown=Shown.PERCENT)
        trace.step(msg("The dollar's overnight rate"), sofr, symbol="R_USD", shown=Shown.PERCENT)
        trace.step(msg("The currency's overnight rate"), own, symbol="R_Curr", shown=Shown.PERCENT)
        rate, source, formula = dollar_rate + sofr - own, Source.PARITY, "IndRateUSD + R_USD − R_Curr"
    trace.verdict(source.label, article="RM 40.3")
    trace.step(msg("Swap rate"), rate, formula=formula, article="RM 40.3", shown=Shown.PERCENT)
    return rate, source


def credit_premium(
    tenge_yield: float, foreign_yield: float, spread: float, two_day_rate: float, trace: Trace = SILENT
) -> float:
    """ACRP = max(0, Y_KZT - Y_cur - Z - two-day rate), the yields being at T2. RM 40.5."""
    trace.step(msg("Tenge yield at two days"), tenge_yield, symbol="Y_KZT(T2)", shown=Shown.PERCENT)
    trace.step(msg("Foreign yield at two days"), foreign_yield, symbol="Y_cur(T2)", shown=Shown.PERCENT)
    trace.step(msg("Spread of the Ministry of Finance's bonds"), spread, symbol="Z", shown=Shown.PERCENT)
    trace.step(msg("Two-day swap rate"), two_day_rate, symbol="swap(T2)", shown=Shown.PERCENT)
    return trace.step(
        msg("Average credit risk premium"),
        float(np.maximum(0, tenge_yield - foreign_yield - spread - two_day_rate)),
        symbol="ACRP",
        formula="max(0, Y_KZT(T2) − Y_cur(T2) − Z − swap(T2))",
        article="RM 40.5",
        shown=Shown.PERCENT,
    )


def long_rate(
    term: int,
    tenge_yield: float,
    foreign_yield: float,
    *,
    spread: float,
    premium: float,
    one_day_rate: float,
    one_day_term: int,
    subtract_premium: bool = False,
    trace: Trace = SILENT,
) -> float:
    """The one-day rate until T1, then Y_KZT - Y_cur - Z + ACRP until Tk, weighted by days. RM 40.5-6.

    With `subtract_premium` it is - ACRP, which brings the curve to the traded two-day rate.
    """
    if subtract_premium:
        trace.parameters("subtract_credit_premium")
    trace.step(msg("Days to the key date"), term, symbol="Tk − T0")
    trace.step(msg("Tenge yield"), tenge_yield, symbol="Y_KZT", shown=Shown.PERCENT)
    trace.step(msg("Foreign yield"), foreign_yield, symbol="Y_cur", shown=Shown.PERCENT)
    from_tomorrow = trace.step(
        msg("Swap rate from tomorrow"),
        tenge_yield - foreign_yield - spread + (-premium if subtract_premium else premium),
        symbol="rate(T1, Tk)",
        formula=f"Y_KZT − Y_cur − Z {'−' if subtract_premium else '+'} ACRP",
        article="RM 40.5",
        shown=Shown.PERCENT,
    )
    trace.step(msg("One-day swap rate"), one_day_rate, symbol="swap(T1)", shown=Shown.PERCENT)
    trace.step(msg("Days of the one-day swap"), one_day_term, symbol="T1 − T0")
    return trace.step(
        msg("Swap rate"),
        (one_day_rate * one_day_term + from_tomorrow * (term - one_day_term)) / term,
        formula="(swap(T1) · (T1 − T0) + rate(T1, Tk) · (Tk − T1)) / (Tk − T0)",
        article="RM 40.6",
        shown=Shown.PERCENT,
    )


def swap_price(central: ArrayLike, swap: ArrayLike, days: ArrayLike) -> Floats:
    """A swap rate as money for a unit of the currency: swap * d/365 * central. RM 40.8.

    Over no days it is zero, whether or not there is a rate.
    """
    return np.where(np.equal(days, 0), 0.0, np.multiply(swap, days) / DAYS_IN_YEAR) * np.asarray(central)


def settlement_rate(central: ArrayLike, swap: ArrayLike, days: ArrayLike, trace: Trace = SILENT) -> Floats:
    """The rate for settlement `days` after T0: central * (1 + swap * d/365). RM 39.9-10, 53."""
    trace.step(msg("Central rate"), central, symbol="central", article="RM 39")
    trace.step(msg("Days to settlement"), days, symbol="d")
    trace.step(msg("Swap rate"), swap, symbol="swap", article="RM 40", shown=Shown.PERCENT)
    return trace.step(
        msg("Settlement rate"),
        np.add(central, swap_price(central, swap, days)),
        formula="central · (1 + swap · d / 365)",
        article="RM 39.10",
    )


def forward_rate(curve: SwapCurve, opens: ArrayLike, closes: ArrayLike) -> Floats:
    """The swap rate between two later dates: (swap_j * d_j - swap_i * d_i) / (d_j - d_i). RM 50.11."""
    earned = curve.rate(closes) * np.asarray(closes) - curve.rate(opens) * np.asarray(opens)
    return earned / np.subtract(closes, opens)


def cross_forward_rate(first: SwapCurve, second: SwapCurve, opens: ArrayLike, closes: ArrayLike) -> Floats:
    """A cross pair's swap rate: ((1 + fwd_1 * t) / (1 + fwd_2 * t) - 1) / t, t in years. RM 50.11."""
    years = np.subtract(closes, opens) / DAYS_IN_YEAR
    growth = (1 + forward_rate(first, opens, closes) * years) / (
        1 + forward_rate(second, opens, closes) * years
    )
    return (growth - 1) / years
