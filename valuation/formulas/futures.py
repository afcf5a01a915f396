"""Settlement prices of futures on shares, currencies and the index, for a unit of the underlying. RM 9.

Terms are calendar days from the day of the calculation. RM prints exp(-w t) for the futures themselves,
which would have them fall with expiry while its own forward rate (39.10) rises; we carry at exp(w t).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from valuation.formulas.swaps import SwapCurve
from valuation.formulas.tenors import DAYS_IN_YEAR

DIVIDEND_LEAD = 2
"""A share trades with its dividend until this many working days before the record date."""


@dataclass(frozen=True)
class ComingDividend:
    """An amount for one share, `days` from now being two working days before its record date."""

    amount: float
    days: int


@dataclass(frozen=True)
class Constituent:
    """A share in the index: its weight (shares * free float * cap factor) and the index's close for it."""

    code: str
    weight: float
    close: float
    dividends: Sequence[ComingDividend] = ()


def dividend_today(dividend: ComingDividend, curve: SwapCurve) -> float:
    """P_div = Div * exp(-w t). RM 9.2."""
    return dividend.amount * exp(-float(curve.rate(dividend.days)) * dividend.days / DAYS_IN_YEAR)


def carried_price(price: float, days: int, curve: SwapCurve, trace: Trace = SILENT) -> float:
    """price * exp(w t): a currency's future (RM 9.4), and a share's once it is clear of dividends."""
    trace.step(msg("Days to expiry"), days, symbol="t")
    swap = trace.step(
        msg("Swap rate"), float(curve.rate(days)), symbol="w", article="RM 40", shown=Shown.PERCENT
    )
    return trace.step(
        msg("Price carried to expiry"),
        price * exp(swap * days / DAYS_IN_YEAR),
        formula="P · exp(w · t / 365)",
        article="RM 9",
    )


def share_future(
    price: float, dividends: Sequence[ComingDividend], days: int, curve: SwapCurve, trace: Trace = SILENT
) -> float:
    """(price - today's value of the dividends that the share loses by expiry) * exp(w t). RM 9.2."""
    due = [(each, dividend_today(each, curve)) for each in dividends if 0 <= each.days <= days]
    if due:
        trace.listing(
            msg("Dividends before expiry"),
            (
                (msg("Dividend"), Shown.NUMBER),
                (msg("Days"), Shown.NUMBER),
                (msg("Value today"), Shown.NUMBER),
            ),
            ((each.amount, each.days, value) for each, value in due),
        )
    clear = trace.step(
        msg("Price clear of dividends"),
        price - sum(value for _, value in due),
        symbol="P",
        formula="price − Σ Div · exp(−w · t / 365)",
        article="RM 9.2",
    )
    return carried_price(clear, days, curve, trace)


def index_future(
    index: float, constituents: Sequence[Constituent], days: int, curve: SwapCurve, trace: Trace = SILENT
) -> float:
    """index * sum(weight_i * future_i) / sum(weight_i * close_i), each future from its close. RM 9.3."""
    priced = [(each, share_future(each.close, each.dividends, days, curve)) for each in constituents]
    trace.step(msg("Days to expiry"), days, symbol="t")
    trace.step(msg("Swap rate"), float(curve.rate(days)), symbol="w", article="RM 40", shown=Shown.PERCENT)
    trace.listing(
        msg("Constituents"),
        (
            (msg("Instrument"), Shown.TEXT),
            (msg("Weight"), Shown.NUMBER),
            (msg("Closing price"), Shown.NUMBER),
            (msg("Price carried to expiry"), Shown.NUMBER),
        ),
        ((each.code, each.weight, each.close, future) for each, future in priced),
    )
    at_expiry = sum(each.weight * future for each, future in priced)
    return trace.step(
        msg("Price carried to expiry"),
        index * at_expiry / sum(each.weight * each.close for each in constituents),
        formula="index · Σ(weight · future) / Σ(weight · close)",
        article="RM 9.3",
    )


def contract_scale(tick: float, tick_value: float, lot: float, point_value: float = 1.0) -> float:
    """What turns the underlying's price into the contract's: point value * tick * lot / tick value. RM 11.4.

    It is 1 for a contract quoted for a unit of the underlying, and the lot for one quoted whole.
    `point_value`, MinSP(BA) / MinS(BA), is the money that one point of the underlying is worth.
    """
    return point_value * tick * lot / tick_value
