"""The three USD/KZT fixings of each day in a file of deals."""

from argparse import ArgumentParser
from dataclasses import replace
from decimal import Decimal

import pandas as pd

from core.errors import InvalidInput
from core.i18n import msg
from core.numbers import plain
from kaserisk_site.calc import Request
from marketdata.importing.columns import INSTRUMENT
from marketdata.reading import Layout, Type
from marketdata.reading.problems import listed
from marketdata.trading import columns
from valuation.formulas.central import OPEN_MARKET
from valuation.formulas.fixings import FIXING_INSTRUMENT, FixingDeal, Window, fixing

DEALS = Layout(
    (
        columns.NUMBER,
        columns.TIME,
        INSTRUMENT,
        replace(columns.PRICE, type=Type.DECIMAL),
        replace(columns.QUANTITY, type=Type.DECIMAL),
        replace(columns.MODE, default=OPEN_MARKET),
    )
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--exclude", action="append", metavar="NUMBER", help="leave out the deal with this number; repeatable"
    )


def calculate(request: Request) -> pd.DataFrame:
    """A row for each window that has a fixing."""
    deals, excluded = _deals(request), set(request.arguments["exclude"] or ())
    if unknown := sorted(excluded - set(deals["number"])):
        raise InvalidInput(msg("The file has no deal with the number: %(numbers)s.", numbers=listed(unknown)))
    deals = deals.assign(time=deals["time"].dt.time)
    calendar = request.calendar(deals["date"].tolist())
    rows, closed = [], []
    for day, own in deals.groupby("date"):
        if not calendar.trades_on(day):
            closed.append(day)
            continue
        made = [FixingDeal(*deal) for deal in own[list(FixingDeal._fields)].itertuples(index=False)]
        for window in Window:
            if (result := fixing(made, window, excluded)).rate is not None:
                rows.append((day, window.value, result.rate, result.deals, Decimal(plain(result.volume))))
    if closed:
        request.note(
            msg(
                "Non-trading days have no fixings: %(days)s. With --calendar data, every date of the "
                "file trades.",
                days=listed(closed, 5),
            )
        )
    if not rows and not closed and len(deals):
        request.note(msg("No open-market deal was made by 17:00, so there are no fixings."))
    return pd.DataFrame(rows, columns=["date", "fixing", "rate", "deals", "volume"])


def _deals(request: Request) -> pd.DataFrame:
    table = request.read(DEALS)
    frame = request.until_as_of(table.frame, "time")
    deals = frame.assign(date=frame["time"].dt.date)[frame["instrument"].str.upper() == FIXING_INSTRUMENT]
    if deals.empty:
        request.note(
            msg(
                "Only %(code)s deals are fixed, and the file has none. It has: %(codes)s.",
                code=FIXING_INSTRUMENT,
                codes=listed(sorted(set(frame["instrument"])), 5),
            )
        )
    deals = deals[deals["number"].isna() | ~deals.duplicated()]  # overlapping exports repeat their deals
    findings = table.findings()
    renumbered = deals["number"].notna() & deals.duplicated(["date", "number"])
    findings.reject(deals[renumbered], "number", msg("Another deal of this day has the same number."))
    unpriced = (deals["mode"] == OPEN_MARKET) & (deals["price"] <= 0)
    findings.reject(deals[unpriced], "price", msg("The price must be above zero."))
    findings.raise_problems()
    return deals
