"""Central rates of currencies against the tenge, and cross rates. RM 39."""

from dataclasses import dataclass
from statistics import median
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from core.errors import InvalidInput
from core.explain import SILENT, Shown, Trace
from core.i18n import Labelled, msg
from core.numbers import Floats, round_half_up

RATE_PLACES = 6
CLOSING_MINUTES = 30
DOLLAR = "USD"
OPEN_MARKET = "open"

Rates = TypeVar("Rates", float, Floats)


class CentralRule(Labelled):
    """Which step gave the central rate."""

    LAST_DEALS = "last_deals", msg("Weighted average of the last deals")
    MEDIAN = "median", msg("Median of the day's average, best bid and best ask")
    OFFICIAL = "official", msg("The National Bank's rate")


_ARTICLES = {
    CentralRule.LAST_DEALS: "RM 39.4",
    CentralRule.MEDIAN: "RM 39.5-6",
    CentralRule.OFFICIAL: "RM 39.7",
}


@dataclass(frozen=True)
class Central:
    """Tenge for one unit of the currency."""

    rate: float
    rule: CentralRule


def rate_instrument(currency: str) -> str:
    """The instrument whose trading sets the currency's rate. RM 39.2."""
    return f"{currency}KZT_{'TOM' if currency == DOLLAR else 'TOD'}"


def spot_instruments(currency: str) -> list[str]:
    """The instruments that are averaged under a short-sale ban. RM 39.3."""
    return [f"{currency}KZT_{settlement}" for settlement in ("TOD", "TOM", "SPT")]


def cross_rate(first: Rates, second: Rates) -> Rates:
    """Units of the second currency for one of the first: the ratio of their central rates. RM 39.8."""
    return first / second


def central_rate(
    currency: str,
    deals: pd.DataFrame,
    orders: pd.DataFrame,
    official_rate: float | None,
    short_sale_ban: bool = False,
    trace: Trace = SILENT,
) -> Central:
    """The first of RM 39.4-7 that applies.

    `deals` are the day's, in time order: number, instrument, time, minutes_to_close, mode, price, quantity.
    `orders` have instrument, mode, side and price. Both may hold other instruments.
    """
    trace.parameters("short_sale_ban")
    instrument = trace.step(msg("Instrument"), rate_instrument(currency), article="RM 39.2", shown=Shown.TEXT)
    deals = deals[deals["instrument"].isin(spot_instruments(currency) if short_sale_ban else [instrument])]
    orders = orders[(orders["instrument"] == instrument) & (orders["mode"] == OPEN_MARKET)]
    counted = deals[(deals["mode"] == OPEN_MARKET) & (deals["minutes_to_close"] >= 0)]
    closing = counted[counted["minutes_to_close"] <= CLOSING_MINUTES]
    needed = 5 if currency == DOLLAR else 3
    if not short_sale_ban:
        trace.step(msg("Deals in the last 30 minutes"), len(closing), article="RM 39.4")
        trace.step(msg("Deals needed"), needed, symbol="N", article="RM 39.4")

    if not short_sale_ban and len(closing) >= needed:
        _list_deals(deals, closing.tail(needed), trace)
        rate, rule = _average(closing.tail(needed), trace), CentralRule.LAST_DEALS
    elif len(counted) or len(orders):
        _list_deals(deals, counted, trace)
        rate, rule = _median(counted, orders, trace), CentralRule.MEDIAN
    elif official_rate is not None:
        rate, rule = official_rate, CentralRule.OFFICIAL
    else:
        raise InvalidInput(
            msg(
                "%(currency)s has no deals, no orders and no official rate. Import one of them.",
                currency=currency,
            )
        )
    trace.verdict(rule.label, article=_ARTICLES[rule])
    rounded = float(round_half_up(rate, RATE_PLACES))
    return Central(trace.step(msg("Central rate"), rounded, symbol="CentralRate", article="RM 39"), rule)


def _average(deals: pd.DataFrame, trace: Trace) -> float:
    average = float(np.average(deals["price"], weights=deals["quantity"]))
    return trace.step(msg("Weighted average"), average, formula="sum(V_i * R_i) / sum(V_i)")


def _median(deals: pd.DataFrame, orders: pd.DataFrame, trace: Trace) -> float:
    bids, asks = (orders.loc[orders["side"] == side, "price"] for side in ("buy", "sell"))
    values = [_average(deals, trace)] if len(deals) else []
    if len(bids):
        values.append(trace.step(msg("Best bid"), float(bids.max())))
    if len(asks):
        values.append(trace.step(msg("Best ask"), float(asks.min())))
    return median(values)


def _list_deals(deals: pd.DataFrame, used: pd.DataFrame, trace: Trace) -> None:
    if not trace:
        return
    reasons = (
        msg("Used"),
        msg("Not an open-market deal"),
        msg("After the close"),
        msg("Not among the latest"),
    )
    tests: list[Any] = [
        deals.index.isin(used.index),
        deals["mode"] != OPEN_MARKET,
        deals["minutes_to_close"] < 0,
    ]
    trace.listing(
        msg("Deals"),
        (
            (msg("Deal"), Shown.TEXT),
            (msg("Instrument"), Shown.TEXT),
            (msg("Time"), Shown.TEXT),
            (msg("Price"), Shown.NUMBER),
            (msg("Quantity"), Shown.NUMBER),
            (msg("Use"), Shown.TEXT),
        ),
        (
            (deal.number, deal.instrument, f"{deal.time:%H:%M:%S}", deal.price, deal.quantity, reasons[use])
            for deal, use in zip(deals.itertuples(), np.select(tests, [0, 1, 2], 3).tolist(), strict=True)
        ),
    )
