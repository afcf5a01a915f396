"""Columns and checks that many kinds of file share."""

import pandas as pd

from core import clock
from core.i18n import Message, msg
from marketdata.calendar.queries import trading_calendar
from marketdata.formulas.calendar import as_days
from marketdata.reading import Column, Findings, Type
from marketdata.reading.problems import listed

DATE = Column("date", Type.DATE, help=msg("The trading day."), example="2024-03-01")
EFFECTIVE_FROM = Column(
    "effective_from",
    Type.DATE,
    synonyms=("from", "действует с", "дата начала", "date"),
    help=msg("The first day on which it applies."),
    example="2024-03-01",
)
INSTRUMENT = Column("instrument", Type.CODE, help=msg("The instrument's code or ISIN."), example="ALFA")

NOT_A_CURRENCY = msg("A currency is written as three Latin letters, such as KZT.")


def currency_column(help: Message, *, required: bool = False, example: str = "KZT") -> Column:
    """A column for `currency_codes` to check."""
    return Column("currency", Type.CODE, required=required, help=help, example=example)


def currency_codes(frame: pd.DataFrame, findings: Findings) -> pd.Series:
    """The frame's `currency` column in capitals. What is not an ISO code is rejected."""
    written = frame["currency"].dropna().unique()
    wrong = [text for text in written if not is_currency_code(text.upper())]
    findings.reject(frame[frame["currency"].isin(wrong)], "currency", NOT_A_CURRENCY)
    return frame["currency"].map({text: text.upper() for text in written}).astype(object)


def is_currency_code(text: str) -> bool:
    return len(text) == 3 and text.isascii() and text.isalpha() and text.isupper()


def note_unusual_days(days: pd.Series, findings: Findings) -> None:
    """Warn of the Exchange's rows that are dated on a non-trading day or in the future."""
    dates = as_days(days)
    if (closed := ~trading_calendar().trades_on(dates)).any():
        findings.note(
            msg(
                "Rows dated on non-trading days are stored, but left out of calculations: %(count)s "
                "(%(days)s).",
                count=int(closed.sum()),
                days=listed(sorted(set(dates[closed].tolist())), 5),
            )
        )
    if (future := dates > as_days(clock.today())).any():
        findings.note(
            msg(
                "Rows dated in the future: %(count)s (%(days)s).",
                count=int(future.sum()),
                days=listed(sorted(set(dates[future].tolist())), 5),
            )
        )
