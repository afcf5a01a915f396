"""Reading a day's signals and shifts."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

from django.db.models import Exists, Max, OuterRef, QuerySet

from audit.runs.models import Run
from core import clock
from marketdata.instruments.models import FX_CLOSE, Instrument
from riskparams.daily.queries import bounds_in_force, day_runs
from riskparams.daily.results import Bound
from riskparams.formulas.shifts.moves import CORRIDORS, Corridor, Move, Side
from riskparams.shifts.models import Lapse, Revision, Shift, Signal, Watch
from riskparams.shifts.mornings import MarketDay, is_shiftable, market_of, open_day

MOST_SHOWN = 30


@dataclass(frozen=True)
class Prospect:
    """A waiting signal, and what one shift would do. There are no bounds if it can no longer be shifted."""

    signal: Signal
    before: Decimal | None = None
    after: Decimal | None = None
    is_held: bool = False


def current_day() -> date:
    """The trading day of the latest published figures; but today, if those came out before its close."""
    today = clock.today()
    latest = max(day_runs(published=True), key=lambda run: run.applies_on, default=None)
    if latest is None or latest.published_at is None:
        return today
    is_early = latest.published_at < clock.at(today, FX_CLOSE.hour)
    return today if is_early and day_runs(applies_on=today, published=True) else latest.applies_on


def shifts_of(day: date) -> QuerySet[Any]:
    """A trading day's shifts, the latest first.

    Each says whether the day `is_recalculated` since, and whether the shift then `has_lapsed`.
    """
    runs = day_runs(applies_on=day, published=True)
    return (
        Shift.objects.filter(day=day)
        .annotate(
            has_lapsed=Exists(Lapse.objects.filter(shift=OuterRef("pk"), run__in=runs)),
            is_recalculated=~Exists(
                Run.objects.filter(pk=OuterRef("revision__run"), pk__in=[0, *(run.pk for run in runs)])
            ),
        )
        .select_related("instrument", "family", "by", "revision")
        .order_by("-number")
    )


def days_around(day: date) -> tuple[date | None, date | None]:
    """The nearest days before and after that have shifts."""
    days = Shift.objects.order_by("day").values_list("day", flat=True)
    return days.filter(day__lt=day).last(), days.filter(day__gt=day).first()


def signals_of(day: date) -> QuerySet[Signal]:
    """A trading day's signals, the latest first."""
    return (
        Signal.objects.filter(day=day)
        .select_related("instrument", "family", "decided_by")
        .order_by("-at", "-pk")
    )


def waiting_signals(day: date) -> QuerySet[Signal]:
    """The longest waiting first."""
    return signals_of(day).filter(state=Signal.State.WAITING).reverse()


def prospects(day: date) -> list[Prospect]:
    """The first of the day's waiting signals."""
    figures_of, found = cache(open_day), []
    for signal in waiting_signals(day)[:MOST_SHOWN]:
        figures, move = figures_of(signal.market, day), Move(signal.corridor, Side(signal.side))
        family = figures.family(signal.family) if isinstance(figures, MarketDay) else None
        if family and family.has(move.corridor):
            before, after = (each.bound(*move[:2]) for each in (family, family.after(move)))
            found.append(Prospect(signal, before, after, family.is_held(move)))
        else:
            found.append(Prospect(signal))
    return found


def last_quoted(day: date) -> datetime | None:
    return Watch.objects.filter(day=day).aggregate(last=Max("quoted_at"))["last"]


def shiftable_bounds(instrument: Instrument, day: date) -> dict[Corridor, Bound]:
    """The instrument's corridors in force that may be shifted."""
    runs = day_runs(market_of(instrument), applies_on=day, published=True)
    rows = bounds_in_force(runs).filter(instrument=instrument, kind__in=CORRIDORS)
    keyed = {Corridor(instrument.code, row.kind, row.currency, row.days, row.opens_in): row for row in rows}
    return {key: row for key, row in keyed.items() if is_shiftable(instrument, key)}


def has_moved(revision: Revision, instrument: Instrument) -> bool:
    """Whether the shifts of the instrument's family have changed any bound of its own."""
    return Bound.objects.filter(run=revision.run_id, instrument=instrument, revision__gt=0).exists()
