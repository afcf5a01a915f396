"""A quote, and which corridor of which day it is about."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from core.bulk import batches
from core.clock import ALMATY
from core.i18n import Message, msg
from marketdata.calendar.queries import trading_calendar
from marketdata.instruments.models import FX_CLOSE, FX_TERMS, Instrument, Kind
from riskparams.catalogue import Market
from riskparams.daily.results import Bound
from riskparams.formulas.shifts.moves import CORRIDORS, PRICE, SWAP, Corridor
from riskparams.shifts.mornings import MarketDay, is_shiftable, market_of, open_day
from riskparams.shifts.services import NEVER_SHIFTED, NO_CORRIDOR
from valuation.formulas.repo import TENGE

OPEN, NEGOTIATED = "open", "negotiated"
_SWAP_ENDING = re.compile(r"_(0_001|0_002|1_001)$")


@dataclass(frozen=True)
class Quote:
    """The best bid and ask at a moment, in the unit of the corridor. None is an empty side of the book."""

    time: datetime
    instrument: str
    bid: Decimal | None = None
    """For a repo or a swap, the best rate at which money is sought; the ask is that at which it is lent."""
    ask: Decimal | None = None
    kind: str | None = None
    days: int | None = None
    opens_in: int | None = None
    currency: str | None = None
    mode: str | None = OPEN
    forecast: Decimal | None = None
    """An FX rate expected at the open, in place of a bid and an ask. RM 51.5-6."""


class Ends(NamedTuple):
    low: Decimal
    centre: Decimal
    high: Decimal


class Placed(NamedTuple):
    """`instrument` is the one that has the corridor: the currency, for a quote of USDKZT_TOM."""

    quote: Quote
    figures: MarketDay
    instrument: Instrument
    corridor: Corridor
    morning: Ends


def place(quotes: Sequence[Quote]) -> list[Placed | Message]:
    """For each quote, its corridor or why it is not watched."""
    instruments = _instruments({quote.instrument for quote in quotes})
    figures_of, calendar = cache(open_day), cache(trading_calendar)

    def day_of(quote: Quote) -> date:
        """A forecast that is made after the close is for the next trading day."""
        moment = quote.time.astimezone(ALMATY)
        if quote.forecast is None or (moment.time() < FX_CLOSE and calendar().is_trading(moment.date())):
            return moment.date()
        return calendar().next(moment.date())

    days: list[MarketDay | Message] = []
    asked: dict[MarketDay, set[int]] = defaultdict(set)
    for quote in quotes:
        traded = instruments.get(quote.instrument)
        if traded is None:
            days.append(msg("There is no such instrument. Add or import it first."))
        else:
            days.append(figures := fault(quote, traded) or figures_of(market_of(traded), day_of(quote)))
            if isinstance(figures, MarketDay):
                asked[figures].add(owner_of(traded).pk)
    corridors = {figures: _morning_corridors(figures, ids) for figures, ids in asked.items()}
    return [
        day
        if isinstance(day, Message)
        else _placed(quote, day, instruments[quote.instrument], corridors[day])
        for quote, day in zip(quotes, days, strict=True)
    ]


def fault(quote: Quote, traded: Instrument) -> Message | None:
    """Why a quote is not watched, whatever the day."""
    if quote.mode == NEGOTIATED:
        return msg("Negotiated modes are not watched.")
    if quote.forecast is not None and (market_of(traded) != Market.FX or {quote.bid, quote.ask} != {None}):
        return msg("A forecast is for the FX market only, and comes without a bid or an ask.")
    return None


def corridor_rows(
    figures: MarketDay, ids: Iterable[int], *, morning: bool
) -> Iterator[tuple[Corridor, Ends]]:
    """These instruments' corridors, as in the morning or as shifted; a later revision comes later."""
    rows = Bound.objects.filter(run=figures.run, kind__in=CORRIDORS).order_by("revision")
    rows = rows.filter(revision=0) if morning else rows.filter(revision__gt=0)
    for some in batches(ids):
        fields = ("instrument__code", *Corridor._fields[1:], *Ends._fields)
        for *key, low, centre, high in rows.filter(instrument__in=some).values_list(*fields):
            yield Corridor(*key), Ends(low, centre, high)


def _instruments(codes: Iterable[str]) -> dict[str, Instrument]:
    known = Instrument.objects.select_related("underlying__underlying")
    return {each.code: each for some in batches(codes) for each in known.filter(code__in=some)}


def owner_of(traded: Instrument) -> Instrument:
    """The instrument that has the corridors of one that is traded."""
    return traded.underlying if traded.kind in (Kind.FX_SPOT, Kind.FX_SWAP) and traded.underlying else traded


def _morning_corridors(figures: MarketDay, ids: Iterable[int]) -> dict[str, dict[Corridor, Ends]]:
    """By instrument; the nearest day and the tenge come first."""
    rows = corridor_rows(figures, ids, morning=True)
    found: dict[str, dict[Corridor, Ends]] = defaultdict(dict)
    for key, ends in sorted(rows, key=lambda row: (row[0].currency != TENGE, row[0].opens_in, row[0].days)):
        found[key.instrument][key] = ends
    return found


def _placed(
    quote: Quote, figures: MarketDay, traded: Instrument, corridors: dict[str, dict[Corridor, Ends]]
) -> Placed | Message:
    """What the quote leaves out comes from the traded instrument's code, or else is the nearest day's."""
    owner = owner_of(traded)
    opens_in, days = _coded_terms(traded, figures) if corridors[owner.code] else (None, None)
    wanted = (
        quote.kind or (SWAP if traded.kind == Kind.FX_SWAP else PRICE),
        quote.currency,
        days if quote.days is None else quote.days,
        (opens_in or 0) if quote.opens_in is None else quote.opens_in,
    )
    for key, ends in corridors[owner.code].items():
        if all(part in (None, own) for part, own in zip(wanted, key[1:], strict=True)):
            return Placed(quote, figures, owner, key, ends) if is_shiftable(owner, key) else NEVER_SHIFTED
    return NO_CORRIDOR


def _coded_terms(traded: Instrument, figures: MarketDay) -> tuple[int | None, int | None]:
    """Calendar days to the opening and the settlement of USDKZT_TOM, USDKZT_0_002 and the like."""
    if traded.kind not in (Kind.FX_SPOT, Kind.FX_SWAP):
        return None, None
    days = [0, *figures.morning[owner_of(traded).code]["days"][:2].tolist()]
    if traded.kind == Kind.FX_SPOT:
        return 0, days[FX_TERMS[traded.code.rpartition("_")[2]]]
    if ending := _SWAP_ENDING.search(traded.code):
        opens, length = map(int, ending[1].split("_"))
        return days[opens], days[opens + length]
    return 0, -1  # no corridor fits, so the quote must give its days
