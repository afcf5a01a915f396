"""When a day is recalculated, its shifts are made again on the new figures, before anyone can read those."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from audit.runs.models import Run
from audit.trail.services import record
from core import clock
from core.access import Actor
from riskparams.daily.publishing import AFTER_RELEASE
from riskparams.daily.queries import run_kind
from riskparams.formulas.shifts.family import Family
from riskparams.formulas.shifts.moves import Move, Side
from riskparams.shifts.events import CARRIED
from riskparams.shifts.models import Lapse, Revision, Shift, Watch
from riskparams.shifts.mornings import MarketDay
from riskparams.shifts.services import revise


def carry_over(actor: Actor, runs: Sequence[Run]) -> None:
    """Steps are sized from the new morning. A bound that was set stays set, unless the new one is wider."""
    for run in (run for run in runs if run.kind == run_kind(run.market)):
        watches = Watch.objects.filter(market=run.market)
        watches.filter(day__lt=min(run.applies_on, clock.today())).delete()
        watches.filter(day=run.applies_on).update(low_since=None, high_since=None)
        if made := shifts_of(run):
            _make_again(actor, MarketDay(run), made)


def shifts_of(run: Run) -> list[Shift]:
    """The shifts made so far in the run's market on its day, family by family."""
    shifts = Shift.objects.filter(day=run.applies_on, market=run.market).order_by("family", "number")
    return list(shifts.select_related("family", "instrument"))


def repeated(morning: Family | None, shifts: Iterable[Shift]) -> tuple[Family | None, list[Shift]]:
    """The family after these shifts, and those of them that it has no corridor for."""
    family, lapsed = morning, []
    for shift in shifts:
        corridor, side = shift.corridor, Side(shift.side)
        if family is None or not family.has(corridor):
            lapsed.append(shift)
        elif shift.cause == Shift.Cause.SET:
            family = family.after(family.move_to(corridor, side, shift.after))
        else:
            family = family.after(Move(corridor, side))
    return family, lapsed


def _make_again(actor: Actor, figures: MarketDay, shifts: Sequence[Shift]) -> None:
    revisions: list[Revision] = []
    lapses = []
    for head, own in groupby(shifts, lambda shift: shift.family):
        morning = figures.unshifted(head)
        family, lapsed = repeated(morning, own)
        lapses += [Lapse.objects.create(shift=shift, run=figures.run) for shift in lapsed]
        if morning and family and family.moves:
            revisions.append(revise(actor, figures, head, morning, family))
    facts = {"day": figures.day, "count": len(shifts) - len(lapses), "lapsed": len(lapses)}
    record(actor, CARRIED, subject=f"run {figures.run.pk}", params=facts, seals=[*revisions, *lapses])


AFTER_RELEASE.add("shifts", carry_over)
