"""The price moves on record, for backtests and stress tests."""

from collections.abc import Mapping
from datetime import date

import pandas as pd
from django.db.models import Min

from audit.runs.queries import current
from core.bulk import batches
from marketdata.calendar.queries import trading_calendar
from marketdata.formulas.series import Panel, build_panel
from marketdata.history.models import Price
from marketdata.history.queries import split_rows
from marketdata.instruments.models import Kind
from marketdata.instruments.queries import instrument_frame
from riskparams.backtests.loading import PART_SIZE, YEAR
from riskparams.catalogue import Market
from riskparams.formulas.collateral.losses import Moves
from riskparams.register.queries import snapshot
from riskparams.reviews.history import load_series
from valuation.actions.queries import actions
from valuation.formulas.actions import net_of_payments
from valuation.prices.queries import price_history
from valuation.prices.runs import SETTLEMENT_PRICES
from valuation.rates.queries import central_rate_rows

PRICES_A_PART = 300_000
"""Read at once, which bounds the memory however long the history is."""


def risk_horizons(day: date) -> dict[str, int]:
    return {each.value: int(snapshot(each, day, instruments=()).number("risk_horizon")) for each in Market}


def recorded_moves(instruments: pd.DataFrame, last: date, horizons: Mapping[str, int]) -> Moves:
    """From the series that reviews use: settlement prices and central rates, and else imported prices."""
    calendar, drivers = trading_calendar(), _drivers(instruments, last)
    firsts = (
        Price.objects.aggregate(first=Min("date"))["first"],
        current(SETTLEMENT_PRICES).aggregate(first=Min("as_of"))["first"],
        central_rate_rows(None, last).aggregate(first=Min("date"))["first"],
    )
    days = calendar.between(min(filter(None, (*firsts, last))), last)
    parts = [
        _frame(load_series(Market.FX, drivers.loc[some], days, calendar)[0])  # which reads no other venue
        for some in (batches(drivers.index, PRICES_A_PART // len(days)) if len(days) else ())
    ]
    return Moves.of(pd.concat(parts, axis=1) if parts else pd.DataFrame(index=days), instruments, horizons)


def published_moves(instruments: pd.DataFrame, last: date, horizons: Mapping[str, int]) -> Moves:
    """From published settlement prices and central rates alone."""
    drivers = _drivers(instruments, last)
    pairs = drivers[drivers["kind"] == Kind.CROSS_PAIR]
    codes = sorted({*drivers["instrument"], *pairs["underlying"], *pairs["currency"]})
    rates = central_rate_rows(None, last, published=True).filter(
        instrument__code__in=codes, rate__isnull=False
    )
    columns = ["instrument", "date", "price"]
    rows = price_history(None, last, codes, published=True)[columns]
    if central := list(rates.values_list("instrument__code", "date", "rate")):
        central_rows = pd.DataFrame(central, columns=columns).astype(
            {"date": rows["date"].dtype, "price": float}
        )
        rows = pd.concat([rows, central_rows], ignore_index=True) if len(rows) else central_rows
    panel = build_panel(rows, trading_calendar(), end=last, instruments=codes, splits=split_rows(last))
    if len(panel.days):
        panel = net_of_payments(panel, actions(panel.days[0].item(), last, codes))
    prices = _frame(panel)
    for pair, first, second in pairs[["instrument", "underlying", "currency"]].itertuples(index=False):
        prices[pair] = prices[first] / prices[second]
    return Moves.of(prices, instruments, horizons)


def _drivers(instruments: pd.DataFrame, day: date) -> pd.DataFrame:
    priced = instruments[instruments["market"] != ""]
    wanted = {*priced["driver"], *priced["currency"]}
    known = instrument_frame(day, codes=wanted if len(wanted) <= PART_SIZE else None, listed=False)
    return known[known["instrument"].isin(wanted)]


def _frame(panel: Panel) -> pd.DataFrame:
    """A price is carried on for a year at most: a move from an older one is not the move of a few days."""
    prices = pd.DataFrame(panel.price, panel.days, list(panel.instruments))
    return prices.where(panel.traded).ffill(limit=YEAR)
