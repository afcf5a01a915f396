"""The figures and limits from which collateral is estimated: a stored day's, or those that it would have."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from audit.runs.kinds import RUN_KINDS
from audit.runs.models import Run
from audit.runs.services import load_inputs
from core.bulk import read_frame
from core.explain import SILENT
from marketdata.history.queries import split_ratios
from marketdata.instruments.queries import former_codes
from riskparams.catalogue import CATALOGUE, Market
from riskparams.daily.participants import OWN_INPUTS
from riskparams.daily.queries import market_runs, run_kind
from riskparams.daily.results import Bound, Figures, TermRate
from riskparams.daily.storing import published_columns
from riskparams.formulas.collateral.estimate import Book, estimate
from riskparams.formulas.collateral.units import LEVELS, MarketSheets, Sheets, UnitRisks, unit_risks
from riskparams.register.models import Entry
from riskparams.register.queries import snapshot
from riskparams.register.snapshot import Snapshot
from valuation.bond_groups.queries import membership

LIMIT = "concentration_limit"
_MODELS: dict[str, Any] = {"figures": Figures, "bounds": Bound, "terms": TermRate}
_COLUMNS = {
    "figures": ["instrument", "price", "risk_price", "margin_rate", "currency", "unit"],
    "bounds": ["instrument", "kind", "days", "low", "high"],
    "terms": ["instrument", "tenor", "days", "rise", "fall"],
}


@dataclass(frozen=True)
class MarketDay:
    """One market's figures for a day, with the register's values that go with them."""

    market: str
    as_of: date
    applies_on: date
    sheets: Sheets
    values: Snapshot
    """The limits. If any participant has values of its own, every value."""
    inputs: Callable[[], Any]
    """Gives the inputs of the run, from which a participant's own figures are calculated."""
    shifts: tuple[Sheets, Sheets] | None = None
    """Everyone's figures in the morning and now, if a shift has come between."""
    groups: Mapping[str, str] | None = None
    """The bonds' groups, where they are not those on record."""

    @classmethod
    def calculated(
        cls, as_of: date, applies_on: date, results: Mapping[str, Any], inputs: Any, values: Snapshot
    ) -> MarketDay:
        """A day that need not be stored, from the inputs and results of its run."""
        return cls(values.market, as_of, applies_on, _as_published(results), values, lambda: inputs)

    def supposing(self, values: Snapshot, participant: str = "") -> MarketDay:
        """The day calculated again from its inputs, with these values. Its shifts stay."""
        inputs = OWN_INPUTS[self.market](self.inputs(), values, participant)
        sheets = _as_published(RUN_KINDS[run_kind(self.market)].calculate(inputs, SILENT))
        return replace(self, sheets=sheets.shifted_as(*self.shifts) if self.shifts else sheets, values=values)

    def own_parameters(self) -> dict[str, set[str]]:
        """By participant, the parameters of which it has values of its own."""
        own: dict[str, set[str]] = {}
        for name in CATALOGUE:
            for each in self.values.entries(name):
                if each.key.participant:
                    own.setdefault(each.key.participant, set()).add(name)
        return own


def published_runs(day: date | None = None) -> list[Run]:
    """Each market's last published run of the market data of `day` or earlier."""
    found = (market_runs(each, published=True).filter(as_of__lte=day or date.max).first() for each in Market)
    return [run for run in found if run]


def stored_day(run: Run, *, shifts: bool = True, public: Collection[str] | None = None) -> MarketDay:
    """A run's rows in force. With `public`, only what anyone's estimate for those instruments needs."""
    codes = public if run.market == Market.STOCK else None
    tables = {}
    for name, columns in _COLUMNS.items():
        rows = _MODELS[name].objects.filter(run=run)
        rows = rows.filter(kind__in=LEVELS, days=0) if name == "bounds" else rows
        rows = rows if codes is None else rows.filter(instrument__code__in=codes)
        frame = read_frame(rows if shifts else rows.morning(), "instrument__code", *columns[1:], "revision")
        tables[name] = frame.set_axis([*columns, "revision"], axis=1).sort_values("revision", kind="stable")
    sheets, shifted = Sheets.of(**tables), None
    if any(frame["revision"].any() for frame in tables.values()):
        morning = {name: frame[frame["revision"] == 0] for name, frame in tables.items()}
        shifted = Sheets.of(**morning), sheets
    values = _values(run, codes, everyones=public is not None)
    inputs = cache(partial(load_inputs, run))
    return MarketDay(run.market, run.as_of, run.applies_on, sheets, values, inputs, shifted)


def risks_of(days: Sequence[MarketDay], codes: Sequence[str], participant: str = "") -> UnitRisks:
    """The unit risks of `codes` in these figures, with everyone's limits or a participant's."""
    risks = unit_risks(map(_market_sheets, days), codes)
    limits = np.full(len(codes), np.nan)
    for day in days:
        own = (risks.table["market"] == day.market).to_numpy()
        by_group = any(each.key.group for each in day.values.entries(LIMIT))
        groups = membership(day.applies_on) if by_group and day.groups is None else day.groups
        drivers = risks.table["driver"][own].tolist()
        limits[own] = day.values.array(LIMIT, drivers, groups=groups, participant=participant)
        if day.values.day > day.applies_on:  # a later day's limits are in the units of that day
            limits[own] /= split_ratios(drivers, day.applies_on, day.values.day)
    return risks.with_columns(limit=limits)


def holdings_of(book: Book, days: Sequence[MarketDay], common: UnitRisks | None = None) -> pd.DataFrame:
    """`estimate` for every participant, with its own bounds and limits where it has them. RM 2.11.

    Own rates take a calculation of the day for each participant that has them, so call this in a job.
    """
    own = [day.own_parameters() for day in days]
    special = [at for at, name in enumerate(book.participants) if any(name in each for each in own)]
    parts = [estimate(book.only(~np.isin(book.participant, special)), common or risks_of(days, book.codes))]
    for at in special:
        name = book.participants[at]
        theirs = [
            day.supposing(day.values, name) if each.get(name, set()) - {LIMIT, "default_rate"} else day
            for day, each in zip(days, own, strict=True)
        ]
        parts.append(estimate(book.only(book.participant == at), risks_of(theirs, book.codes, name)))
    return pd.concat(parts, ignore_index=True) if special else parts[0]


def _market_sheets(day: MarketDay) -> MarketSheets:
    contracts = None
    if day.market == Market.DERIVATIVES:
        contracts = _as_named_now(day.inputs()["contracts"], "instrument", "underlying").set_index(
            "instrument"
        )
    return MarketSheets(str(day.market), day.applies_on, day.sheets, contracts)


def sheets_of(tables: Mapping[str, pd.DataFrame]) -> Sheets:
    """From the daily tables' rows as they are published, with decimals as text."""
    return Sheets.of(
        **{
            name: _as_named_now(tables[name].reindex(columns=columns), "instrument")
            for name, columns in _COLUMNS.items()
        }
    )


def _as_published(results: Mapping[str, Any]) -> Sheets:
    tables = {}
    for name in _COLUMNS:
        frame = results[name]
        frame = frame[frame["kind"].isin(list(LEVELS))] if "kind" in frame else frame
        tables[name] = pd.DataFrame(published_columns(name, frame) if len(frame) else {})
    return sheets_of(tables)


def _values(run: Run, codes: Collection[str] | None, *, everyones: bool) -> Snapshot:
    own = Entry.objects.filter(market=run.market).exclude(participant="")
    if not everyones and own.exclude(parameter=LIMIT).exists():
        return snapshot(run.market, run.applies_on)
    return snapshot(run.market, run.applies_on, instruments=codes, parameter=LIMIT)


def _as_named_now(frame: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """A run's inputs and results keep the codes of their day."""
    former = former_codes()
    return frame.replace(dict.fromkeys(columns, former)) if former else frame
