"""The layout of price files, shared by the import and by every `calc` that reads prices."""

import pandas as pd

from core.i18n import Message, msg
from marketdata.formulas.series import EXCHANGE
from marketdata.reading.layout import Column, Layout, Type, Wide
from marketdata.reading.problems import Findings, listed
from marketdata.reading.wide import series_code


def _normalise(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Fill a missing quantity with turnover / price, and check each day's range."""
    # Exchanges write 0 for the high and the low of a day without deals.
    high, low = frame["high"].where(frame["high"] > 0), frame["low"].where(frame["low"] > 0)
    findings.reject(frame[high < low], "high", msg("The day's high is below its low."))
    if (outside := (frame["price"] > high) | (frame["price"] < low)).any():
        findings.note(
            msg(
                "Rows whose price is outside the day's high and low: %(count)s (%(rows)s).",
                count=int(outside.sum()),
                rows=listed(frame.index[outside].tolist(), 5),
            )
        )
    quantity = frame["quantity"].where(frame["quantity"].notna(), frame["turnover"] / frame["price"])
    return frame.assign(high=high, low=low, quantity=quantity)


def _optional(name: str, help: Message, example: str) -> Column:
    return Column(name, Type.NUMBER, required=False, minimum=0, help=help, example=example)


PRICES = Layout(
    (
        Column("date", Type.DATE, help=msg("The trading day."), example="2024-03-01"),
        Column(
            "instrument",
            Type.CODE,
            in_title=("TONIA",),
            help=msg("The instrument's code. A file of one series may leave it out."),
            example="ALFA",
        ),
        Column(
            "price",
            Type.NUMBER,
            positive=True,
            skip_empty=True,
            help=msg("The closing price."),
            example="1250.50",
        ),
        _optional("high", msg("The day's highest price."), "1262.00"),
        _optional("low", msg("The day's lowest price."), "1241.10"),
        _optional(
            "quantity", msg("The number of units traded. Without it, turnover / price is used."), "1200"
        ),
        _optional("turnover", msg("The money traded, in the price's currency."), "1500600"),
        Column(
            "venue",
            Type.CODE,
            required=False,
            default=EXCHANGE,
            choices=(EXCHANGE,),
            help=msg("The exchange, if there are several."),
            example="KASE",
        ),
    ),
    key=("date", "instrument", "venue"),
    wide=Wide("instrument", "price", series_code),
    finish=_normalise,
)
