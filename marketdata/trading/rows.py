"""Checks and defaults that turn the trading system's files into rows."""

import pandas as pd

from core.i18n import msg
from marketdata.calendar.queries import trading_calendar
from marketdata.importing.columns import currency_codes
from marketdata.importing.declaring import Rows, absent
from marketdata.importing.naming import instrument_facts
from marketdata.instruments.models import FX_TERMS, SECURITIES, TENGE, Kind
from marketdata.reading import Findings, Table
from marketdata.trading.models import Deal, ExternalQuote, Mode, Order, Placement, RepoDeal
from marketdata.trading.numbering import numbered

NUMBERED = ("date", "instrument", "number")
DAILY = ("date", "instrument")

_BEFORE_THE_DEAL = msg("This is before the day of the deal.")


def deal_rows(table: Table, findings: Findings) -> list[Rows]:
    frame = _priced(numbered(Deal, table.frame, "time", ("price", "quantity"), findings), findings)
    return [Rows(Deal, frame, NUMBERED, kept=absent(table) - {"amount"})]


def order_rows(table: Table, findings: Findings) -> list[Rows]:
    frame = _priced(
        numbered(Order, table.frame, "placed_at", ("side", "price", "quantity"), findings), findings
    )
    early = frame["removed_at"] < frame["placed_at"]
    findings.reject(frame[early], "removed_at", msg("An order cannot be removed before it is placed."))
    return [Rows(Order, frame, NUMBERED, kept=absent(table) - {"amount"})]


def repo_rows(table: Table, findings: Findings) -> list[Rows]:
    frame = numbered(RepoDeal, table.frame, "time", ("closes_on", "rate", "amount"), findings)
    frame["opens_on"] = frame["opens_on"].fillna(frame["date"])
    frame["currency"] = currency_codes(frame, findings).fillna(TENGE)
    findings.reject(frame[frame["opens_on"] < frame["date"]], "opens_on", _BEFORE_THE_DEAL)
    unordered = frame["closes_on"] <= frame["opens_on"]
    findings.reject(frame[unordered], "closes_on", msg("A repo must close after the day that it opens."))
    return [Rows(RepoDeal, frame, NUMBERED, kept=absent(table))]


def quote_rows(table: Table, findings: Findings) -> list[Rows]:
    frame = _in_own_currency(table.frame, findings)
    empty = frame[["bid", "ask", "last"]].isna().all(axis=1)
    findings.reject(frame[empty], "bid", msg("A quote needs a bid, an ask or a last price."))
    findings.reject(frame[frame["bid"] > frame["ask"]], "bid", msg("The bid is above the ask."))
    return [Rows(ExternalQuote, frame, DAILY, kept=absent(table))]


def placement_rows(table: Table, findings: Findings) -> list[Rows]:
    frame = _in_own_currency(table.frame, findings)
    empty = frame["price"].isna() & frame["yield"].isna()
    findings.reject(frame[empty], "price", msg("A placement needs a price or a yield."))
    kept = {"yield_rate" if name == "yield" else name for name in absent(table)}
    return [Rows(Placement, frame.rename(columns={"yield": "yield_rate"}), DAILY, kept=kept)]


def _in_own_currency(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    return frame.assign(currency=currency_codes(frame, findings).fillna(instrument_facts(frame)["currency"]))


def _priced(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Settle the mode, currency, amount and settlement date of deals or orders."""
    frame, kind = _in_own_currency(frame, findings), instrument_facts(frame)["kind"]
    swap, bond = kind == Kind.FX_SWAP, kind == Kind.BOND
    frame["mode"] = frame["mode"].fillna(swap.map({True: Mode.SWAP.value, False: Mode.OPEN.value}))
    signed = swap | (kind == Kind.FUTURE) | (frame["mode"] == Mode.SWAP)
    findings.reject(frame[~signed & (frame["price"] <= 0)], "price", msg("The price must be above zero."))

    message = msg("A bond needs the amount, because its price may be in percent of face.")
    findings.reject(frame[bond & frame["amount"].isna()], "amount", message)
    frame["amount"] = frame["amount"].fillna((frame["price"] * frame["quantity"]).round(6).mask(swap))

    if (undated := frame["settles_on"].isna()).any():
        endings = {code: FX_TERMS.get(code.rpartition("_")[2], 0) for code in frame["instrument"].unique()}
        term = frame["instrument"].map(endings).where(kind == Kind.FX_SPOT, 0).astype(int)
        later = pd.Series(trading_calendar().shifted(frame["date"], term.to_numpy()), frame.index)
        frame["settles_on"] = frame["settles_on"].fillna(frame["date"].where(term == 0, later))
        if count := int((undated & kind.isin(SECURITIES)).sum()):
            message = msg(
                "Rows with no settlement date are taken to settle the same day: %(count)s.", count=count
            )
            findings.note(message)
    findings.reject(frame[frame["settles_on"] < frame["date"]], "settles_on", _BEFORE_THE_DEAL)
    return frame
