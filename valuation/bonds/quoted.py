"""The prices that a file of bonds may carry beside their terms."""

from dataclasses import replace

import numpy as np

from core.i18n import msg
from marketdata.formulas.series import EXCHANGE
from marketdata.history.imports import PRICES
from marketdata.importing.declaring import Rows
from marketdata.reading import Findings, Layout, Table, Type
from marketdata.reading.vocabulary import fold
from valuation.bonds.layouts import optional

_NOT_A_PRICE = {fold("rate")}  # a price file's name for a price, but more likely a bond's coupon


def with_prices(layout: Layout) -> Layout:
    """The layout with columns for one price of each bond."""
    columns = (
        optional(
            "price",
            Type.NUMBER,
            msg("A price to import with the terms, as in a file of prices. It needs its date."),
            minimum=0,
            synonyms=("clean price", "чистая цена", "таза баға"),
        ),
        optional(
            "price_date",
            Type.DATE,
            msg("The day of that price."),
            synonyms=("дата цены", "date", "settlement", "settlement date", "дата расчетов"),
        ),
        optional("turnover", Type.NUMBER, msg("The money traded, in the price's currency."), minimum=0),
    )
    return replace(layout, columns=(*layout.columns, *columns))


def price_rows(table: Table, findings: Findings) -> list[Rows]:
    """The rows that have a price, checked as a file of prices is. Exchanges write 0 for no deals."""
    if "price" not in table.present or fold(table.mapping.get("price", "")) in _NOT_A_PRICE:
        return []
    priced = table.frame[table.frame["price"] > 0]
    if undated := int(priced["price_date"].isna().sum()):
        findings.note(msg("Prices that have no date, and are not imported: %(count)s.", count=undated))
    priced = priced[priced["price_date"].notna()]
    if priced.empty:
        return []
    findings.note(
        msg(
            "Prices imported with the bonds: %(count)s, dated by the column “%(header)s”.",
            count=len(priced),
            header=table.mapping.get("price_date", "price_date"),
        )
    )
    frame = priced[["instrument", "price", "turnover"]].assign(
        date=priced["price_date"], venue=EXCHANGE, high=np.nan, low=np.nan, quantity=np.nan
    )
    present = frozenset({"instrument", "date", "price"} | table.present & {"turnover"})
    prices = replace(table, layout=PRICES.layout, frame=frame, present=present)
    return [replace(rows, secondary=True) for rows in PRICES.rows(prices, findings)]
