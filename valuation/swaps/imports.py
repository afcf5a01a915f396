"""The file of swap rates from before this system."""

from dataclasses import replace

import pandas as pd

from core.i18n import msg
from marketdata.importing.columns import DATE, INSTRUMENT
from marketdata.importing.declaring import ImportKind
from marketdata.instruments.models import Kind
from marketdata.reading import Column, Findings, Layout, Type, Wide, tenor_days
from valuation.formulas.swaps import TENOR_NAMES
from valuation.swaps.models import PastSwapRate

_ALSO = {91: 90, 182: 180, 274: 270}  # 3M, 6M and 9M as parts of a year


def _key_tenor(text: str) -> int | None:
    days = tenor_days(text) or 0
    return days if (days := _ALSO.get(days, days)) in TENOR_NAMES else None


def _in_days(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    tenors = frame["tenor"].map({text: _key_tenor(str(text)) for text in frame["tenor"].unique()})
    message = msg("This is not a key tenor. They are: %(tenors)s.", tenors=", ".join(TENOR_NAMES.values()))
    findings.reject(frame[tenors.isna()], "tenor", message)
    return frame.assign(tenor=tenors.astype("Int64"))[tenors.notna()]


ImportKind(
    "swap-rates",
    msg("Past swap rates"),
    Layout(
        (
            DATE,
            replace(INSTRUMENT, synonyms=("currency",), help=msg("The currency."), example="USD"),
            Column("tenor", Type.CODE, help=msg("A key tenor, by name or in days."), example="1W"),
            Column(
                "rate",
                Type.NUMBER,
                percent=True,
                skip_empty=True,
                minimum=-999,
                maximum=1000,
                synonyms=("swap rate", "ставка своп"),
                help=msg("The rate, in percent a year."),
                example="10.25",
            ),
        ),
        key=("date", "instrument", "tenor"),
        wide=Wide("tenor", "rate", lambda header: header if tenor_days(header) else None),
        finish=_in_days,
    ),
    help=msg(
        "Swap rates from before this system, in rows or with a column for each tenor. "
        "Interest-rate risk reads them on the days that have no calculated rate."
    ),
    model=PastSwapRate,
    instruments=[Kind.CURRENCY],
)
