"""Shifting a bound, on a signal or by hand, and declining a signal. It needs no decision (RM 2.12).

Every action runs in the one serialised transaction, so of two people who click at once the second finds the
first one's work and is refused.
"""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Max, Q

from audit.runs.services import compute, publish, store
from audit.trail.services import action, record
from core import clock
from core.access import Actor, Permission, user_of
from core.errors import InvalidInput, Refused, Stale, required_reason
from core.i18n import msg
from marketdata.instruments.models import Instrument
from marketdata.instruments.queries import get_instrument
from riskparams.catalogue import Market
from riskparams.daily.storing import write_rows
from riskparams.formulas.shifts.family import Family, changes
from riskparams.formulas.shifts.futures import LONGEST_HALT
from riskparams.formulas.shifts.moves import PRICE, Corridor, Move, Side, furthest
from riskparams.shifts import events
from riskparams.shifts.models import Revision, Shift, Signal, Watch
from riskparams.shifts.mornings import MarketDay, family_of, is_shiftable, market_of, require_open_day
from riskparams.shifts.runs import SHIFT

NO_CORRIDOR = msg("The day's figures have no such corridor.")
NEVER_SHIFTED = msg("Repos in baskets and in foreign currencies are not shifted.")


@action(Permission.SHIFT_BOUNDS)
def accept_signal(actor: Actor, signal_id: int) -> Shift:
    """Shift the signal's bound by one step."""
    signal = _waiting(signal_id)
    return follow_signal(actor, require_open_day(signal.market, signal.day), signal, Shift.Cause.SIGNAL)


@action(Permission.SHIFT_BOUNDS)
def decline_signal(actor: Actor, signal_id: int, reason: str) -> Signal:
    """Leave the bound where it is. Quotes that stay near as long again raise another. RM 30.4, 51.2."""
    signal = _waiting(signal_id)
    signal.reason = required_reason(reason)
    _close(actor, signal, Signal.State.DECLINED)
    same = Watch.objects.filter(day=signal.day, instrument=signal.instrument, **_terms(signal.corridor))
    same.update(**{f"{signal.side}_since": None})
    facts = {"code": signal.instrument.code}
    record(actor, events.DECLINED, subject=f"signal {signal.pk}", reason=reason, params=facts)
    return signal


@action(Permission.SHIFT_BOUNDS)
def shift_by_hand(
    actor: Actor,
    day: date,
    corridor: Corridor,
    side: Side,
    *,
    reason: str,
    seen: int,
    value: Decimal | None = None,
) -> Shift:
    """Shift a bound by one step, or as far as `value`, with all that moves with it. RM 12.10, 30.2, 51.7.

    `seen` is the number of the day's last shift when the person looked, or 0.
    """
    instrument, reason = get_instrument(corridor.instrument), required_reason(reason)
    figures, head = require_open_day(market_of(instrument), day), family_of(instrument)
    if Shift.objects.filter(day=day, market=figures.market, family=head, number__gt=seen).exists():
        raise Stale(msg("These bounds have been shifted since you looked. Check them again."))
    family = _present(figures, instrument, corridor)
    move = Move(corridor, side) if value is None else _move_to(family, corridor, side, value)
    cause = Shift.Cause.HAND if value is None else Shift.Cause.SET
    return _shift(actor, figures, instrument, family, move, cause=cause, reason=reason)


def follow_signal(actor: Actor, figures: MarketDay, signal: Signal, cause: Shift.Cause) -> Shift:
    """Shift, inside an action. An automatic shift halts the underlying's futures from the signal on."""
    move = Move(signal.corridor, Side(signal.side))
    family = _present(figures, signal.instrument, move.corridor)
    _close(actor, signal, Signal.State.SHIFTED)
    halt = signal.at + LONGEST_HALT if cause is Shift.Cause.AUTOMATIC else None
    return _shift(
        actor, figures, signal.instrument, family, move, cause=cause, signal=signal, halted_until=halt
    )


def revise(actor: Actor, figures: MarketDay, head: Instrument, before: Family, after: Family) -> Revision:
    """Publish the rows that differ as the run's next revision, inside an action that seals it."""
    run, computed = figures.run, compute(SHIFT, after.to_bundle())
    calculation = store(
        actor, computed, market=run.market, as_of=run.as_of, applies_on=run.applies_on, known_at=run.known_at
    )
    number = Revision.objects.filter(run=run).aggregate(last=Max("number", default=0))["last"] + 1
    write_rows(run, changes(before.frames, computed.results), revision=number)
    publish(actor, [calculation])
    return Revision.objects.create(run=run, number=number, family=head, calculation=calculation)


def _waiting(signal_id: int) -> Signal:
    signal = Signal.objects.select_related("instrument").filter(pk=signal_id).first()
    if signal is None:
        raise InvalidInput(msg("There is no signal number %(number)s.", number=signal_id))
    if signal.state != Signal.State.WAITING:
        raise Stale(msg("This signal has already been dealt with, so nothing was changed."))
    return signal


def _close(actor: Actor, signal: Signal, state: Signal.State) -> None:
    signal.state, signal.decided_by, signal.decided_at = state, user_of(actor), clock.now()
    signal.save()


def _terms(corridor: Corridor) -> dict[str, Any]:
    return {name: value for name, value in corridor._asdict().items() if name != "instrument"}


def _present(figures: MarketDay, instrument: Instrument, corridor: Corridor) -> Family:
    """The family as it stands, if the corridor may be shifted."""
    if not is_shiftable(instrument, corridor):
        raise Refused(NEVER_SHIFTED)
    family = figures.family(family_of(instrument))
    if family is None or not family.has(corridor):
        raise Refused(NO_CORRIDOR)
    if figures.size_name in figures.values.unadopted:
        raise Refused(
            msg(
                "Nothing that rests on illustrative defaults can be published. "
                "The Committee must first adopt: %(names)s.",
                names=figures.size_name,
            )
        )
    return family


def _move_to(family: Family, corridor: Corridor, side: Side, value: Decimal) -> Move:
    before = family.bound(corridor, side)
    if furthest(side, before, value) == before:
        raise InvalidInput(
            msg("A shift only widens a corridor, and this bound is already %(bound)s.", bound=before)
        )
    move = family.move_to(corridor, side, value)
    if (nearest := family.after(move).bound(corridor, side)) != value:
        raise InvalidInput(
            msg(
                "This bound cannot be %(value)s. Its limits and decimal places allow %(nearest)s.",
                value=value,
                nearest=nearest,
            )
        )
    return move


def _shift(
    actor: Actor, figures: MarketDay, instrument: Instrument, family: Family, move: Move, **facts: Any
) -> Shift:
    head, wider = family_of(instrument), family.after(move)
    shift = Shift.objects.create(
        day=figures.day,
        number=Shift.objects.filter(day=figures.day).count() + 1,
        market=figures.market,
        family=head,
        instrument=instrument,
        **_terms(move.corridor),
        side=move.side.value,
        before=family.bound(move.corridor, move.side),
        after=wider.bound(move.corridor, move.side),
        is_held=family.is_held(move),
        at=clock.now(),
        by=user_of(actor),
        revision=revise(actor, figures, head, family, wider),
        **facts,
    )
    _start_afresh(actor, shift)
    bounds = {"before": shift.before, "after": shift.after}
    record(
        actor,
        events.SHIFTED,
        subject=f"shift {shift.day} {shift.number}",
        before={shift.side: shift.before},
        after={shift.side: shift.after, **move.corridor._asdict(), "halted_until": shift.halted_until},
        reason=shift.reason,
        params={"number": shift.number, "day": shift.day, "code": instrument.code, **bounds},
        seals=[shift.revision, shift],
    )
    return shift


def _start_afresh(actor: Actor, shift: Shift) -> None:
    """The other bounds that moved need no shift of their own, and their quotes must come near anew."""
    moved, sides = Q(day=shift.day, market=shift.market, family=shift.family), [shift.side]
    if shift.market == Market.DERIVATIVES:
        sides = [side.value for side in Side]
    elif shift.kind == PRICE:
        moved &= Q(kind=PRICE, instrument=shift.instrument)
    else:
        moved &= Q(kind=shift.kind, days=shift.days)
    Watch.objects.filter(moved).update(**{f"{side}_since": None for side in sides})
    Signal.objects.filter(moved, side__in=sides, state=Signal.State.WAITING).update(
        state=Signal.State.OVERTAKEN, decided_by=user_of(actor), decided_at=shift.at
    )
