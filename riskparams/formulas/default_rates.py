"""The stock market's default rates, of money and of securities, with the dividend rule. RM 29.7, 35."""

from datetime import date
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Bools, Floats, Ints, up
from marketdata.formulas.calendar import TradingCalendar
from valuation.formulas.tenors import DAYS_IN_YEAR

LOWEST_DEFAULT_RATE = -9.99
PERCENT = 0.01


def tenge_default_rate(base_rate: float, addon: float, trace: Trace = SILENT) -> float:
    """SD_KZT = base rate + CONST. RM 35.1."""
    trace.parameters("default_addon")
    trace.step(msg("Base rate"), base_rate, symbol="R_KZT", shown=Shown.PERCENT)
    return _report(base_rate + addon, "R_KZT + CONST", trace)


def dollar_default_rate(
    sofr: float, addon: float, trace: Trace = SILENT, *, with_sofr: bool = False
) -> float:
    """SD_USD = -(SOFR + CONST) if SOFR < 0, else -CONST. RM 35.1, as printed.

    `with_sofr` exchanges the two cases, as RM 52.8 has them.
    """
    trace.parameters("default_addon")
    trace.step(msg("The dollar's overnight rate"), sofr, symbol="R_USD", shown=Shown.PERCENT)
    if with_sofr:
        trace.parameters("dollar_default_with_sofr")
        return _report(-float(np.maximum(sofr, 0) + addon), "−(max(R_USD, 0) + CONST)", trace)
    return _report(-float(np.minimum(sofr, 0) + addon), "−(min(R_USD, 0) + CONST)", trace)


def dividend_days(record_dates: Any, day: date, calendar: TradingCalendar) -> tuple[Bools, Ints]:
    """Whether the dividend rule holds on `day`, and the days of the overnight repo that spans the record.

    It holds on the last two trading days that are not after the record day.
    """
    record_day = calendar.shifted(record_dates, 0)
    holds = (record_day == np.datetime64(day)) | (record_day == np.datetime64(calendar.next(day)))
    return holds, (calendar.shifted(record_day, 1) - record_day).astype(np.int64)


def dividend_limits(
    daily_dividend: Floats, price: Floats, cap: Floats, floor: Floats, trace: Trace = SILENT
) -> tuple[Floats, Floats]:
    """SDH and SDL, given the dividend in tenge for each overnight day; NaN leaves them alone. RM 35.4.

    SDH = max(min(SDH_sec, floor to a percent(-dividend / P * 365 / overnight days)), -999%)
    SDL = min(SDH, SDL_sec)
    """
    trace.parameters("security_default_cap", "security_default_floor")
    pays = ~np.isnan(daily_dividend)
    implied = -up(daily_dividend / price * DAYS_IN_YEAR, PERCENT)
    upper = np.where(pays, np.maximum(np.minimum(cap, implied), LOWEST_DEFAULT_RATE), cap)
    lower = np.where(pays, np.minimum(upper, floor), floor)
    if trace and trace.pick(pays):
        trace.verdict(msg("A dividend's record day is near, so the dividend rule holds."), article="RM 35.4")
        trace.step(msg("Dividend in tenge for each overnight day"), daily_dividend, symbol="Div / N")
        for label, value, symbol, formula in (
            (msg("The dividend as a yearly rate"), implied, "r_div", "floor(−Div / P · 365 / N, 1%)"),
            (msg("Cap on a security's default rate"), upper, "SDH", "max(min(SDH_sec, r_div), −999%)"),
            (msg("Lower default rate of a security"), lower, "SDL", "min(SDH, SDL_sec)"),
        ):
            trace.step(label, value, symbol=symbol, formula=formula, article="RM 35.4", shown=Shown.PERCENT)
    return upper, lower


def security_default_rate(overnight_low: ArrayLike, cap: ArrayLike, trace: Trace = SILENT) -> Floats:
    """SD_sec = min(overnight RRcL, SDH_sec). RM 35.3."""
    trace.step(
        msg("Lower bound of the overnight repo corridor"), overnight_low, symbol="RRcL", shown=Shown.PERCENT
    )
    return trace.step(
        msg("Default rate"),
        np.minimum(overnight_low, cap),
        symbol="SD_sec",
        formula="min(RRcL, SDH_sec)",
        article="RM 35.3",
        shown=Shown.PERCENT,
    )


def _report(rate: float, formula: str, trace: Trace) -> float:
    return trace.step(
        msg("Default rate"), rate, symbol="SD", formula=formula, article="RM 35.1", shown=Shown.PERCENT
    )
