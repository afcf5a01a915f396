"""Fixing a day's rates."""

from collections.abc import Collection
from datetime import date, time

from audit.runs.models import Run
from audit.runs.queries import latest
from audit.runs.services import compute, inputs_of, publish, results_of, store
from audit.trail.services import action
from core import clock
from core.access import Actor
from valuation.fixings.queries import fixing_deals
from valuation.fixings.runs import FIXINGS, FixingInputs, frozen
from valuation.fixings.storing import FIXING_ROWS
from valuation.formulas.fixings import Window, closed_windows


@action()
def fix_day(actor: Actor, day: date, excluded: Collection[str] = ()) -> Run | None:
    """Calculate the windows that have closed, without the deals numbered `excluded`. FM 6, 14.

    Returns the day's run, which is the earlier one if nothing that it read has changed. There is none before
    the first cut-off, or while the day has no deals: they may only be waiting to be imported.

    One day is little work, so it is read and calculated inside the transaction. A decision and an import
    therefore cannot overtake each other.
    """
    windows, earlier = closed_windows(day, clock.now()), latest(FIXINGS, day)
    deals = [deal for deal in fixing_deals(day) if windows and deal.time <= windows[-1].cut_off]
    if not windows or not (deals or earlier):
        return earlier
    inputs = FixingInputs(
        windows=[window.value for window in windows],
        deals=list(map(frozen, deals)),
        excluded=sorted(excluded),
    )
    computed = compute(FIXINGS, inputs)
    if earlier and earlier.inputs_id == computed.packed_inputs.digest:
        return earlier
    return store(actor, computed, market="fx", as_of=day)


def publish_fixings(actor: Actor, run: Run, decision: str = "") -> None:
    """Make a run's fixings public, inside an action. `decision` is the number of the one that caused it."""
    publish(actor, [run])
    FIXING_ROWS.write(run, FIXING_ROWS.expected(run, results_of(FIXINGS, run)), decision=decision)


def has_other_deals(run: Run) -> bool:
    """Whether the run read other deals than the day's published one did, up to that one's last cut-off."""
    if (public := latest(FIXINGS, run.as_of, published=True)) is None:
        return False
    before, now = inputs_of(FIXINGS, public), inputs_of(FIXINGS, run)
    cut_off = Window(before["windows"][-1]).cut_off
    return before["deals"] != [deal for deal in now["deals"] if time.fromisoformat(deal[1]) <= cut_off]
