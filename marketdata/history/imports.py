"""Files of daily prices and of splits."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from core.i18n import msg
from marketdata.formulas.series import EXCHANGE, JUMP
from marketdata.history.models import Price, Split
from marketdata.history.queries import price_rows, split_rows
from marketdata.importing.columns import DATE, INSTRUMENT, note_unusual_days
from marketdata.importing.declaring import ImportKind, Rows, absent
from marketdata.instruments.models import EQUITIES, Kind
from marketdata.reading import Column, Findings, Layout, Table, Type
from marketdata.reading.prices import PRICES as PRICE_LAYOUT
from marketdata.reading.problems import listed


def _price_rows(table: Table, findings: Findings) -> list[Rows]:
    position, names = pd.factorize(table.frame["venue"])
    venues = np.array([name.upper() for name in names], dtype=object)
    frame = table.frame.assign(venue=pd.Series(venues[position], table.frame.index, dtype=object))
    own = frame.loc[(venues == EXCHANGE)[position], ["instrument", "date", "price"]]
    if len(own):
        note_unusual_days(own["date"], findings)
        _note_jumps(own, findings)
    kept = absent(table)
    if "quantity" in kept and "turnover" not in kept:
        # Calculations derive it. A stored quotient would go stale when the price is corrected.
        frame, kept = frame.assign(quantity=np.nan), kept - {"quantity"}
    return [Rows(Price, frame, ["instrument", "venue", "date"], kept=kept)]


def _note_jumps(rows: pd.DataFrame, findings: Findings) -> None:
    """Warn of large moves within the file, and from the last stored price before it."""
    first = rows["date"].min().date()
    earlier = price_rows(first, first - timedelta(1))
    owner, codes = pd.factorize(rows["instrument"])
    owner = np.concatenate([owner, codes.get_indexer(pd.Index(earlier["instrument"], dtype=object))])
    days, prices = (np.concatenate([rows[name], earlier[name]]) for name in ("date", "price"))
    order = np.lexsort((days, owner))
    owner, days, prices = owner[order], days[order], prices[order]
    large = (
        (np.abs(prices[1:] / prices[:-1] - 1) > JUMP + 1e-12) & (owner[1:] == owner[:-1]) & (owner[1:] >= 0)
    )
    splits = split_rows().groupby("instrument")["date"].agg(list).to_dict()
    unexplained = [
        at
        for at in np.flatnonzero(large)
        if not any(days[at] < day <= days[at + 1] for day in splits.get(codes[owner[at]], ()))
    ]
    if unexplained:
        moves = [
            f"{codes[owner[at]]} {days[at + 1].astype('datetime64[D]')}: {prices[at]:g} → {prices[at + 1]:g}"
            for at in unexplained[:6]
        ]
        findings.note(
            msg(
                "Moves of more than %(limit)s percent with no split recorded: %(count)s (%(moves)s).",
                limit=round(JUMP * 100),
                count=len(unexplained),
                moves=listed(moves, 5),
            )
        )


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
