from dataclasses import replace

from core.i18n import msg
from marketdata.importing.columns import DATE, INSTRUMENT, note_unusual_days
from marketdata.importing.declaring import ImportKind, Rows
from marketdata.instruments.models import STOCK_MARKET, Kind
from marketdata.reading import Column, Findings, Layout, Table, Type
from riskparams.collateral.models import Position
from riskparams.formulas.collateral.estimate import QUANTITY_PLACES

KEY = ["date", "participant", "instrument", "settles_on"]
MOST_QUANTITY = 10**13

QUANTITY = Column(
    "quantity",
    Type.NUMBER,
    minimum=-MOST_QUANTITY,
    maximum=MOST_QUANTITY,
    synonyms=("position", "net position", "позиция", "нетто позиция"),
    help=msg("Securities, units of currency or contracts. A short position is negative."),
    example="-1500",
)
SETTLES_ON = Column(
    "settles_on",
    Type.DATE,
    required=False,
    synonyms=("settlement", "settlement day"),
    help=msg("The settlement day. Without one, the position has no interest risk."),
    example="2024-03-05",
)


def _rows(table: Table, findings: Findings) -> list[Rows]:
    frame = table.frame.assign(settles_on=table.frame["settles_on"].fillna(table.frame["date"]))
    settled = frame[frame["settles_on"] < frame["date"]]
    findings.reject(settled, "settles_on", msg("The settlement day is before the day of the position."))
    note_unusual_days(frame["date"], findings)
    if (repeated := frame.duplicated(KEY)).any():
        findings.note(
            msg("Rows added to an earlier row of the same position: %(count)s.", count=int(repeated.sum()))
        )
        frame["quantity"] = frame.groupby(KEY)["quantity"].transform("sum").round(QUANTITY_PLACES)
    return [Rows(Position, frame[~repeated], KEY, replaces=("date", "participant"))]


POSITIONS = ImportKind(
    "positions",
    msg("Participants' positions"),
    Layout(
        (
            replace(DATE, help=msg("The trading day after which the position is open.")),
            Column(
                "participant",
                Type.CODE,
                help=msg("The participant's code, as in its own parameters."),
                example="BROKER-1",
            ),
            INSTRUMENT,
            QUANTITY,
            SETTLES_ON,
        )
    ),
    help=msg(
        "Open positions, from which collateral is estimated. A file replaces the whole day of each "
        "participant in it, and rows of one position are added up. Only staff and auditors can open it."
    ),
    prepare=_rows,
    instruments=(*STOCK_MARKET, Kind.CURRENCY, Kind.CROSS_PAIR, Kind.FUTURE),
    confidential=True,
)
