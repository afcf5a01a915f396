"""Files of daily prices and of splits."""

from dataclasses import replace

import numpy as np
import pandas as pd

from core.i18n import msg
from marketdata.formulas.series import EXCHANGE
from marketdata.history.models import Price, Split
from marketdata.importing.columns import DATE, INSTRUMENT, note_unusual_days
from marketdata.importing.declaring import ImportKind, Rows, absent
from marketdata.instruments.models import EQUITIES, Kind
from marketdata.reading import Column, Findings, Layout, Table, Type
from marketdata.reading.prices import PRICES as PRICE_LAYOUT


def _price_rows(table: Table, findings: Findings) -> list[Rows]:
    position, names = pd.factorize(table.frame["venue"])
    venues = np.array([name.upper() for name in names], dtype=object)
    frame = table.frame.assign(venue=pd.Series(venues[position], table.frame.index, dtype=object))
    own = frame.loc[(venues == EXCHANGE)[position], ["date"]]
    if len(own):
        note_unusual_days(own["date"], findings)
    kept = absent(table)
    if "quantity" in kept and "turnover" not in kept:
        # Calculations derive it. A stored quotient would go stale when the price is corrected.
        frame, kept = frame.assign(quantity=np.nan), kept - {"quantity"}
    return [Rows(Price, frame, ["instrument", "venue", "date"], kept=kept)]


PRICES = ImportKind(
    "prices",
    msg("Prices"),
    PRICE_LAYOUT,
    help=msg("Daily prices as they were published, not adjusted for splits. A bond's is its clean percent."),
    prepare=_price_rows,
    instruments=Kind.values,
)

SPLITS = ImportKind(
    "splits",
    msg("Splits"),
    Layout(
        (
            INSTRUMENT,
            replace(DATE, help=msg("The first day at the new price.")),
            Column(
                "ratio",
                Type.NUMBER,
                positive=True,
                help=msg("New units for one old: 10 for a split into ten, 0.1 for a consolidation of ten."),
                example="10",
            ),
        ),
        key=("instrument", "date"),
    ),
    help=msg("Calculations divide earlier prices by the ratio, and multiply earlier quantities by it."),
    model=Split,
    instruments=EQUITIES,
)
