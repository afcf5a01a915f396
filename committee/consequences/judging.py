"""Which instruments need a member's judgement, in what order, and what to say of them."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from committee.consequences.models import Consequence
from committee.proposals.following import CONCENTRATION, MARGIN
from committee.proposals.models import LARGE_POINTS, Attention, Item, Source
from core.i18n import Message, msg
from riskparams.catalogue import Unit
from riskparams.register.wording import in_percent

LARGE_PRICE_MOVE = Decimal("0.01")
MANY_TIMES = 2
"""A limit matters to a member once it grows or shrinks this many times."""


def move(row: Consequence, figure: str) -> Decimal:
    """After less now; zero where either is missing."""
    now, after = getattr(row, f"{figure}_now"), getattr(row, f"{figure}_after")
    return Decimal(0) if now is None or after is None else after - now


def is_notable(item: Item) -> bool:
    """Whether a person chose the value, the calculation is in doubt, or the value moves far."""
    if item.source == Source.ENTERED or item.edit or item.attention <= Attention.FLAGGED:
        return True
    if item.attention != Attention.LARGE_CHANGE or item.parameter == CONCENTRATION:
        return False
    is_limit = item.definition.unit is Unit.UNITS and item.in_force and item.proposed
    if not is_limit:
        return True
    low, high = sorted((Decimal(item.in_force or 0), Decimal(item.proposed or 0)))
    return high >= low * MANY_TIMES


def needs_judgement(row: Consequence, items: Sequence[Item]) -> bool:
    return (
        any(map(is_notable, items))
        or abs(move(row, "charged")) >= LARGE_POINTS
        or _price_move(row) >= LARGE_PRICE_MOVE
    )


def _price_move(row: Consequence) -> Decimal:
    return abs(move(row, "price") / row.price_now) if row.price_now else Decimal(0)


def rank(row: Consequence, items: Sequence[Item]) -> tuple[object, ...]:
    """What stops the vote comes first, then the change in tenge, then that of the rate or the price."""
    attention = min((item.attention for item in items), default=Attention.SAME)
    return (
        attention != Attention.NO_VALUE,
        -abs(row.cost or Decimal(0)),
        -max(abs(move(row, "charged")), 100 * _price_move(row)),
        attention,
        not row.changes,
        -abs(move(row, "minimum")),
        row.instrument,
    )


def why_unmoved(row: Consequence, items: Sequence[Item]) -> Iterator[Message]:
    """Why a new minimum margin rate is not the rate that would be charged."""
    margin = next((item for item in items if item.parameter == MARGIN and item.proposed), None)
    if margin is None or row.charged_after is None or not (margin.change or margin.edit):
        return
    charged = in_percent(row.charged_after)
    if row.minimum_after == 100 and Decimal(margin.proposed or 0) < 100:
        yield msg("It is fully covered whatever its minimum, so brokers pay %(rate)s.", rate=charged)
    elif row.minimum_after is not None and row.charged_after >= row.minimum_after + 1:
        if row.charged_now == row.charged_after:
            yield msg(
                "Brokers pay %(rate)s before and after: recent price moves hold the rate above this minimum.",
                rate=charged,
            )
        else:
            yield msg("Recent price moves hold the rate at %(rate)s, above this minimum.", rate=charged)


def in_short(rows: Sequence[Consequence]) -> Iterator[Message]:
    """What would change for brokers, in a few sentences."""
    charged = [row for row in rows if row.charged_after is not None]
    if charged and all(row.charged_now is None for row in charged):
        yield msg(
            "Instruments that would be charged a margin rate for the first time: %(count)s.",
            count=len(charged),
        )
        return
    rises = sorted(
        (row for row in charged if move(row, "charged") > 0), key=lambda row: -move(row, "charged")
    )
    falls = sorted((row for row in charged if move(row, "charged") < 0), key=lambda row: move(row, "charged"))
    if len(rises) + len(falls) > 2:
        yield msg(
            "Of %(count)s instruments, the margin rate charged rises for %(rises)s and falls for %(falls)s.",
            count=len(charged),
            rises=len(rises),
            falls=len(falls),
        )
        for moved, said in (
            (rises, msg("The largest rise is %(code)s, from %(now)s to %(after)s.")),
            (falls, msg("The largest fall is %(code)s, from %(now)s to %(after)s.")),
        ):
            yield from (_of(said, row) for row in moved[:1])
    else:
        said = msg("The margin rate charged on %(code)s goes from %(now)s to %(after)s.")
        yield from (_of(said, row) for row in (*rises, *falls))
    if repriced := sorted((row for row in rows if move(row, "price")), key=_price_move, reverse=True):
        yield msg(
            "Settlement prices that change: %(count)s. %(code)s goes from %(now)s to %(after)s.",
            count=len(repriced),
            code=repriced[0].instrument,
            now=repriced[0].price_now,
            after=repriced[0].price_after,
        )
    if not any(row.changes for row in rows):
        yield msg("No instrument's rates, price or corridors would change.")
    elif not rises and not falls:
        yield msg(
            "No margin rate would change. Instruments with other figures that would: %(count)s.",
            count=sum(row.changes for row in rows),
        )
    if narrowed := sum(move(row, "high") < move(row, "low") for row in rows):
        yield msg("Price corridors that become narrower: %(count)s.", count=narrowed)


def _of(said: Message, row: Consequence) -> Message:
    sides = {"now": in_percent(row.charged_now), "after": in_percent(row.charged_after)}
    return Message(said.template, {"code": row.instrument, **sides})
