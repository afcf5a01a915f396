"""Following quotes: raising signals, and shifting futures by themselves.

Only the quotes' own times count. A quote no later than the last that an earlier batch brought for its
corridor is ignored, so a batch that is sent twice, or late, changes nothing. The server's clock serves only
to notice that such a last quote was wrongly timed.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import Count, Max

from audit.trail.services import action, record
from core import clock
from core.access import SYSTEM, Actor, Permission
from core.bulk import batches
from core.i18n import Message, msg
from riskparams.catalogue import Market
from riskparams.formulas.shifts.family import Family
from riskparams.formulas.shifts.moves import Corridor, Side
from riskparams.formulas.shifts.signals import Band
from riskparams.shifts.bands import futures_bands, spot_bands
from riskparams.shifts.events import SIGNALLED
from riskparams.shifts.models import CORRIDOR_KEY, Shift, Signal, Watch
from riskparams.shifts.mornings import MarketDay, family_of
from riskparams.shifts.quotes import Placed, Quote, corridor_rows, place
from riskparams.shifts.services import follow_signal

_FOLLOWED = ["quoted_at", "forecast_at", "low_since", "high_since"]
CLOCK_SKEW = timedelta(minutes=1)
"""A quote within this of the server's clock is live."""


@dataclass
class Outcome:
    """What became of a batch. `unwatched` pairs a quote's position in it with the reason."""

    accepted: int = 0
    ignored: int = 0
    unwatched: list[tuple[int, Message]] = field(default_factory=list)
    signals: list[Signal] = field(default_factory=list)
    shifts: list[Shift] = field(default_factory=list)


@action(Permission.FEED_QUOTES)
def feed(actor: Actor, quotes: Sequence[Quote]) -> Outcome:
    """Follow the quotes in order of time. One that cannot be watched does not stop the rest."""
    outcome = Outcome()
    days: dict[MarketDay, list[tuple[int, Placed]]] = defaultdict(list)
    for position, placed in enumerate(place(quotes)):
        if isinstance(placed, Message):
            outcome.unwatched.append((position, placed))
        else:
            days[placed.figures].append((position, placed))
    for figures, own in days.items():
        monitor = _Monitor(actor, figures, {placed.instrument.pk for _position, placed in own}, outcome)
        own.sort(key=lambda each: each[1].quote.time)
        monitor.recover({placed.corridor: placed.quote.time for _position, placed in own})
        for position, placed in own:
            monitor.follow(position, placed)
        monitor.save()
    outcome.unwatched.sort(key=lambda each: each[0])
    return outcome


class _Monitor:
    """One market's day while a batch passes through it. It reads everything first, and writes at the end."""

    def __init__(self, actor: Actor, figures: MarketDay, ids: set[int], outcome: Outcome) -> None:
        self.actor, self.figures, self.ids, self.outcome = actor, figures, ids, outcome
        self.day: dict[str, Any] = {"day": figures.day, "market": figures.market}
        stored = Watch.objects.filter(**self.day).select_related("instrument")
        self.watches = {
            each.corridor: each for some in batches(ids) for each in stored.filter(instrument__in=some)
        }
        self.known = {key: (each.quoted_at, each.forecast_at) for key, each in self.watches.items()}
        self._read_shifts()

    def _read_shifts(self) -> None:
        self.bands: dict[Corridor, list[Band]] = {}
        self.families: dict[int, Family | None] = {}
        self.shifted = dict(corridor_rows(self.figures, self.ids, morning=False))
        waiting = Signal.objects.filter(**self.day, state=Signal.State.WAITING).select_related("instrument")
        self.waiting = {(each.corridor, each.side) for each in waiting}
        so_far = (
            Shift.objects.filter(**self.day).values_list("family").annotate(Count("pk"), Max("halted_until"))
        )
        self.so_far = {family: (count, halt) for family, count, halt in so_far}

    def recover(self, newest: dict[Corridor, datetime]) -> None:
        """Start afresh where the `newest` quote is live but an earlier batch's claims to be later.

        Otherwise one wrongly timed quote would leave its corridor unwatched until that time came.
        """
        now = clock.now()
        for corridor, time in newest.items():
            quoted_at, forecast_at = self.known.get(corridor, (None, None))
            if quoted_at and quoted_at - now > CLOCK_SKEW >= abs(time - now):
                watch = self.watches[corridor]
                watch.quoted_at, watch.low_since, watch.high_since = now - CLOCK_SKEW, None, None
                self.known[corridor] = watch.quoted_at, forecast_at

    def follow(self, position: int, placed: Placed) -> None:
        quote, (quoted_at, forecast_at) = placed.quote, self.known.get(placed.corridor, (None, None))
        watch = self.watches.get(placed.corridor) or Watch(**self._key(placed))
        if quote.forecast is None:
            is_late = quoted_at is not None and quote.time <= quoted_at
        else:  # the first real quote shows that trading has opened
            is_late = watch.quoted_at is not None or (forecast_at is not None and quote.time <= forecast_at)
        if is_late:
            self.outcome.ignored += 1
            return
        self.watches[placed.corridor] = watch
        setattr(watch, "quoted_at" if quote.forecast is None else "forecast_at", quote.time)
        if bands := self._bands(placed):
            self.outcome.accepted += 1
            self._check(placed, watch, bands)
        else:
            self.outcome.unwatched.append((position, msg("Monitoring of this corridor is off.")))

    def save(self) -> None:
        for watch in self.watches.values():
            watch.pk = None  # rows are matched by their corridor
        Watch.objects.bulk_create(
            self.watches.values(), update_conflicts=True, unique_fields=CORRIDOR_KEY, update_fields=_FOLLOWED
        )

    def _check(self, placed: Placed, watch: Watch, bands: Sequence[Band]) -> None:
        quote, (_count, halt) = placed.quote, self.so_far.get(watch.family_id, (0, None))
        for band in bands:
            if quote.forecast is not None:
                if band.holds(quote.forecast):
                    self._raise(placed, band, quote.time, quote.forecast)
                continue
            best, name = quote.bid if band.side is Side.HIGH else quote.ask, f"{band.side}_since"
            since = band.follow(getattr(watch, name), best, max(quote.time, halt or quote.time))
            setattr(watch, name, since)
            if since and best is not None and band.signals(since, quote.time):
                signal = self._raise(placed, band, since, best)
                if signal and self._is_automatic():
                    self._shift(signal)
                    return

    def _bands(self, placed: Placed) -> list[Band]:
        if placed.corridor not in self.bands:
            now = self.shifted.get(placed.corridor, placed.morning)
            if self.figures.market == Market.DERIVATIVES:
                head = family_of(placed.instrument)
                count = self.so_far.get(head.pk, (0, None))[0]
                if head.pk not in self.families:
                    self.families[head.pk] = (self.figures.family if count else self.figures.unshifted)(head)
                family = self.families[head.pk]
                self.bands[placed.corridor] = futures_bands(placed, now, family, count) if family else []
            else:
                self.bands[placed.corridor] = spot_bands(placed, now)
        return self.bands[placed.corridor]

    def _key(self, placed: Placed) -> dict[str, Any]:
        names = {"instrument": placed.instrument, "family": family_of(placed.instrument)}
        return {**self.day, **placed.corridor._asdict(), **names}

    def _raise(self, placed: Placed, band: Band, since: datetime, quote: Decimal) -> Signal | None:
        if (placed.corridor, band.side) in self.waiting:
            return None
        self.waiting.add((placed.corridor, band.side))
        signal = Signal.objects.create(
            **self._key(placed),
            side=band.side.value,
            since=since,
            at=placed.quote.time,
            is_forecast=placed.quote.forecast is not None,
            quote=quote,
            bound=band.bound,
        )
        record(
            self.actor,
            SIGNALLED,
            subject=f"signal {signal.pk}",
            after={**placed.corridor._asdict(), "side": signal.side, "since": since, "at": signal.at},
            params={"code": placed.instrument.code, "quote": quote, "bound": band.bound},
        )
        self.outcome.signals.append(signal)
        return signal

    def _is_automatic(self) -> bool:
        """While a futures parameter is only an illustrative default, the signal waits for staff."""
        return self.figures.market == Market.DERIVATIVES and not self.figures.values.unadopted

    def _shift(self, signal: Signal) -> None:
        self.outcome.shifts.append(follow_signal(SYSTEM, self.figures, signal, Shift.Cause.AUTOMATIC))
        for watch in self.watches.values():
            if watch.family_id == signal.family_id:
                watch.low_since = watch.high_since = None
        self._read_shifts()
