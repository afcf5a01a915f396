"""The latest day's figures as they stand, beside those that supposed values would give."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import Any

import pandas as pd

from audit.runs.figures import Change, compare
from audit.runs.kinds import RUN_KINDS
from audit.runs.models import Run
from audit.runs.rehearsing import Calculated
from audit.runs.services import compute, load_inputs, load_results
from core import clock
from core.access import SYSTEM
from marketdata.calendar.queries import trading_calendar
from marketdata.instruments.queries import former_codes
from marketdata.instruments.renaming import as_named_now
from riskparams.catalogue import Market, Value
from riskparams.daily.declaring import Day
from riskparams.daily.participants import OWN_INPUTS
from riskparams.daily.queries import day_runs, market_runs
from riskparams.daily.storing import TABLES
from riskparams.formulas.shifts.family import Family
from riskparams.register.keys import Key
from riskparams.register.queries import snapshot
from riskparams.register.snapshot import Snapshot
from riskparams.shifts.mornings import MarketDay, morning_of
from riskparams.shifts.steps import repeated, shifts_of
from riskparams.trials.markets import Results, calculate
from riskparams.trials.valuing import Valued, bears_on_prices, revalue

Tables = dict[str, pd.DataFrame]
"""`figures`, `terms`, `bounds` and `default_rates` as they are published: decimals as text, in percent."""
Changes = Callable[[date], Mapping[Key, Value | None]]
"""The supposed values on a day. None lifts a subject's own value."""


@dataclass(frozen=True)
class Trial:
    """One market's latest day. Both sides include the day's shifts, unless they are a participant's own."""

    run: Run
    now: Tables
    """Empty tables if the market has never been published."""
    after: Tables
    values_now: Snapshot
    values_after: Snapshot
    calculated: Calculated
    """The supposed run behind `after`, before any shift."""
    participant: str = ""

    def changes(self, *tables: str) -> list[Change]:
        """The figures of these tables that differ."""
        now, after = (
            {name: {str(column): values.tolist() for column, values in side[name].items()} for name in tables}
            for side in (self.now, self.after)
        )
        return compare(now, after)


def latest_run(market: str) -> Run | None:
    """The market's last published day or, before it has one, its last day."""
    found = day_runs(market, published=True) or day_runs(market, published=False)
    return found[0] if found else None


def try_values(market: str, first: date, changes: Changes) -> list[Trial]:
    """The latest day of each market that the values can reach, had they been in force from `first`.

    The days in force from `first` on are calculated one after another, as they are after a decision.
    """
    revalues = bears_on_prices({key.parameter for key in changes(first)})
    runs = [run for each in (Market if revalues else [market]) if (run := latest_run(each))]
    calendar, valued, trials = trading_calendar(), dict[date, Valued](), []

    def supposed(on: date) -> Day:
        day = Day(SYSTEM, on, calendar, clock.now())
        in_force = max(day.applies_on, clock.today())
        day.snapshots.update({each: snapshot(each, in_force) for each in Market})
        own = Market(market)
        day.snapshots[own] = day.snapshots[own].supposing(changes(max(in_force, first)))
        return day

    for run in runs:
        earlier = market_runs(run.market, published=False).filter(
            applies_on__gte=max(first, clock.today()), as_of__lt=run.as_of
        )
        made: Calculated | None = None
        for on in (*sorted(earlier.values_list("as_of", flat=True)), run.as_of):
            day = supposed(on)
            if revalues and on not in valued:
                valued[on] = revalue(day)
            so_far = {each: it for each, it in valued.items() if each <= on}
            made = calculate(Market(run.market), day, so_far, made.results if made else None)
        if made:
            values = day.snapshot(Market(run.market))
            now = _in_force(run) if run.published_at else _published({})
            in_force = snapshot(run.market, values.day)
            trials.append(Trial(run, now, _shifted(run, made.results, values), in_force, values, made))
    return trials


def try_own_values(market: str, first: date, changes: Changes, participant: str) -> list[Trial]:
    """The same for one participant's own values, whose figures are never stored. RM 2.11."""
    run = latest_run(market)
    if run is None or market not in OWN_INPUTS:
        return []
    now = snapshot(market, max(run.applies_on, clock.today()))
    after = now.supposing(changes(max(now.day, first)))
    inputs = [OWN_INPUTS[market](load_inputs(run), each, participant) for each in (now, after)]
    was, will_be = (Calculated(each, compute(RUN_KINDS[run.kind], each).results) for each in inputs)
    return [
        Trial(run, _published(was.results), _published(will_be.results), now, after, will_be, participant)
    ]


def _in_force(run: Run) -> Tables:
    figures = MarketDay(run)
    heads = dict.fromkeys(shift.family for shift in shifts_of(run))
    return _overlaid(as_named_now(load_results(run), former_codes()), map(figures.family, heads))


def _shifted(run: Run, results: Results, values: Snapshot) -> Tables:
    """The results with the day's shifts made again, as they are when a day is recalculated."""
    if not (shifts := shifts_of(run)):
        return _published(results)
    figures = MarketDay(run)
    figures.morning, figures.values = morning_of(run.market, results), values
    by_family = groupby(shifts, lambda shift: shift.family)
    return _overlaid(results, (repeated(figures.unshifted(head), own)[0] for head, own in by_family))


def _overlaid(results: Results, families: Iterable[Family | None]) -> Tables:
    layers = [_published(results), *(_published(each.frames) for each in families if each and each.moves)]
    return {
        name: pd.concat([layer[name] for layer in layers]).drop_duplicates(
            list(table.key), keep="last", ignore_index=True
        )
        for name, table in TABLES.items()
    }


def _published(results: Mapping[str, Any]) -> Tables:
    tables = {}
    for name, table in TABLES.items():
        frame = (
            pd.DataFrame(table.columns(results), dtype=object).reindex(columns=table.fields).astype(object)
        )
        tables[name] = frame.where(frame.notna(), None)
    return tables
