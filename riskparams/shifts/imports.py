"""Replaying a file of quotes, exactly as if the trading system had posted them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import fields

from core.access import Actor, Permission
from core.i18n import Message, msg
from marketdata.importing.columns import INSTRUMENT, currency_codes, currency_column
from marketdata.importing.declaring import ImportKind, Rows
from marketdata.instruments.models import Kind
from marketdata.reading import Column, Findings, Layout, Table, Type
from marketdata.reading.problems import unreadable
from riskparams.formulas.shifts.moves import CORRIDORS
from riskparams.shifts.monitoring import feed
from riskparams.shifts.quotes import NEGOTIATED, OPEN, Placed, Quote, place

LAYOUT = Layout(
    [
        Column("time", Type.DATETIME, help=msg("When the quote stood."), example="2024-03-01 11:30:00"),
        INSTRUMENT,
        Column(
            "bid",
            Type.DECIMAL,
            required=False,
            help=msg(
                "The best bid, in the unit of the corridor. For a repo or a swap, the best rate to borrow."
            ),
            example="1041.5",
        ),
        Column(
            "ask", Type.DECIMAL, required=False, help=msg("The best ask, or rate to lend."), example="1043"
        ),
        Column(
            "kind",
            Type.CHOICE,
            required=False,
            choices=CORRIDORS,
            synonyms=("corridor", "коридор"),
            help=msg("Which corridor. By default the price's, or a swap instrument's own."),
            example="price",
        ),
        Column(
            "days",
            Type.INTEGER,
            required=False,
            minimum=0,
            help=msg("Calendar days to settlement or closing. By default the code's, or else the nearest."),
            example="0",
        ),
        Column(
            "opens_in",
            Type.INTEGER,
            required=False,
            minimum=0,
            help=msg("Calendar days to the opening of a repo or a swap."),
        ),
        currency_column(msg("The currency of settlement, if it is not the usual one."), example=""),
        Column(
            "mode",
            Type.CHOICE,
            required=False,
            choices=(OPEN, NEGOTIATED),
            help=msg("Negotiated modes are not watched."),
            example=OPEN,
        ),
        Column(
            "forecast",
            Type.DECIMAL,
            required=False,
            synonyms=("прогноз", "прогнозный курс", "болжам"),
            help=msg("An FX rate expected at the open, in place of a bid and an ask."),
        ),
    ],
    finish=lambda frame, findings: frame.assign(currency=currency_codes(frame, findings)),
)


def _quotes(table: Table) -> list[Quote]:
    return [
        Quote(**{each.name: row[each.name] for each in fields(Quote)}) for _number, row in table.records()
    ]


def _check(table: Table, findings: Findings) -> Sequence[Rows]:
    """A file in which nothing can be watched is a mistake. A few such rows are reported afterwards."""
    if not ({"bid", "ask"} <= table.present or "forecast" in table.present):
        raise unreadable(msg("The file needs the columns bid and ask, or the column forecast."))
    placed = place(_quotes(table))
    if not any(isinstance(each, Placed) for each in placed):
        for reason in dict.fromkeys(each for each in placed if isinstance(each, Message)):
            findings.reject(table.frame.iloc[[placed.index(reason)]], "instrument", reason)
    return []


def _replay(actor: Actor, table: Table) -> tuple[int, list[Message]]:
    outcome = feed(actor, _quotes(table))
    first = {reason: table.frame.index[position] for position, reason in reversed(outcome.unwatched)}
    notes = [
        msg(
            "Quotes that were not watched: %(count)s, first in row %(row)s. %(reason)s",
            count=count,
            row=int(first[reason]),
            reason=reason,
        )
        for reason, count in Counter(reason for _position, reason in outcome.unwatched).items()
    ]
    counts = {"signals": len(outcome.signals), "shifts": len(outcome.shifts)}
    return outcome.accepted, [*notes, msg("Signals: %(signals)s. Automatic shifts: %(shifts)s.", **counts)]


ImportKind(
    "quotes",
    msg("Quotes"),
    LAYOUT,
    help=msg("Best bids and asks to replay for intraday signals. Futures may shift, which cannot be undone."),
    prepare=_check,
    write=_replay,
    instruments=[kind for kind in Kind if kind != Kind.INDEX],
    permission=Permission.FEED_QUOTES,
)
