"""Anyone's estimate, from published figures, decisions and prices alone. It writes nothing."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache
from threading import Lock
from typing import Any

import numpy as np
import pandas as pd
from django.db.models import Max, Q

from audit.runs.models import Run
from core import clock
from core.errors import InvalidInput
from core.explain import Entry as Traced
from core.explain import Trace
from core.i18n import msg
from public.collateral.reading import MOST_INSTRUMENTS, MOST_POSITIONS, TOO_LARGE
from public.parameters.queries import FAMILIES
from riskparams.catalogue import CATALOGUE, Market
from riskparams.collateral.figures import LIMIT, MarketDay, published_runs, risks_of, stored_day
from riskparams.collateral.history import published_moves, risk_horizons
from riskparams.daily.results import Figures
from riskparams.formulas.collateral.estimate import AMOUNTS, Book, Gap, estimate
from riskparams.formulas.collateral.losses import excess, losses, typed_moves, worst_periods
from riskparams.formulas.collateral.units import Sheets, UnitRisks
from riskparams.register.models import Entry
from riskparams.register.queries import snapshot
from riskparams.register.snapshot import Snapshot

Row = dict[str, Any]
MOST_CHANGE_DAYS = 4
_RECALCULATING = Lock()


@dataclass(frozen=True)
class Calculation:
    report: Row
    book: Book
    risks: UnitRisks

    def steps(self, code: str) -> list[Traced]:
        """How one instrument's amounts came about."""
        trace = Trace(code)
        estimate(self.book, self.risks, trace)
        return trace.entries


def calculate(positions: pd.DataFrame, day: date | None, moves: Mapping[str, float]) -> Calculation:
    """The estimate on the figures of `day`, by default the latest. `moves` replace the worst on record."""
    if len(positions) > MOST_POSITIONS or positions["instrument"].nunique() > MOST_INSTRUMENTS:
        raise InvalidInput(TOO_LARGE)
    if not (runs := published_runs(day)):
        raise InvalidInput(
            msg("No daily figures were published by that day, so there is nothing to estimate from.")
        )
    meant = _exact_codes([*positions["instrument"], *moves], runs)
    book = Book.of(positions.assign(instrument=positions["instrument"].map(meant)))
    figures = [stored_day(run, public=book.codes) for run in runs]
    risks = risks_of(figures, book.codes)
    rows = estimate(book, risks).assign(code=book.codes)
    used = [run for run in runs if run.market in set(risks.table["market"])] or runs
    totals = {name: round(float(rows[name].sum()), 2) for name in AMOUNTS}
    report = {
        "date": max(run.as_of for run in used),
        "applies_on": max(run.applies_on for run in used),
        "figures": [{"market": run.market, "date": run.as_of, "applies_on": run.applies_on} for run in used],
        **totals,
        "instruments": [
            row | {"instrument": row["code"], "gap": Gap(row["gap"]) if isinstance(row["gap"], str) else None}
            for row in rows.to_dict("records")
        ],
        "left_out": rows["code"][rows["total"].isna()].tolist(),
        "decided": [] if day else _decided(book, rows, runs, figures, used),
        "stress": _stress(rows, risks, used, {meant[code]: move for code, move in moves.items()}),
    }
    return Calculation(report, book, risks)


def _exact_codes(written: Sequence[str], runs: Sequence[Run]) -> dict[str, str]:
    """An ISIN, or a code in small letters, stands for the one published instrument that it fits."""
    asked = {*written, *map(str.upper, written)}
    named = Figures.objects.filter(
        Q(instrument__code__in=asked) | Q(instrument__isin__in=asked), run__in=runs
    )
    known = set(named.values_list("instrument__code", "instrument__isin"))
    shared = Counter(isin for _code, isin in known)
    meant = {isin: code for code, isin in known if shared[isin] == 1} | {code: code for code, _isin in known}
    return {text: meant.get(text) or meant.get(text.upper(), text) for text in written}


def _stress(
    rows: pd.DataFrame, risks: UnitRisks, runs: Sequence[Run], moves: Mapping[str, float]
) -> Row | None:
    priced = rows[rows["total"].notna()]
    instrument, exposure, codes = (
        priced["instrument"].to_numpy(),
        priced["exposure"].to_numpy(),
        list(priced["code"]),
    )
    first = last = None
    if moves:
        for code in sorted(moves.keys() - {"*", *risks.table.index, *risks.table["driver"]}):
            raise InvalidInput(
                msg("There is a move for “%(code)s”, but no position that it would move.", code=code)
            )
        lost = losses(exposure, typed_moves(codes, list(risks.table["driver"].iloc[instrument]), moves))
    else:
        horizons = risk_horizons(max(run.applies_on for run in runs))
        record = published_moves(risks.table, max(run.as_of for run in runs), horizons)
        if not (worst := worst_periods(record, instrument, exposure, 1)):
            return None
        first, last, lost = worst[0].first_day, worst[0].last_day, worst[0].losses
    loss = round(float(np.nansum(lost)), 2)
    return {
        "first_day": first,
        "last_day": last,
        "loss": loss,
        "excess": float(excess(loss, priced["total"].sum())),
        "no_history": [code for code, own in zip(codes, lost, strict=True) if np.isnan(own)],
    }


def _decided(
    book: Book, now: pd.DataFrame, runs: Sequence[Run], figures: Sequence[MarketDay], used: Sequence[Run]
) -> list[Row]:
    """The same day's figures under the values of the first days on which they change, and of the last."""
    days = {run.market: _change_days(run, book.codes) if run in used else [] for run in runs}
    found, before = [], now["total"]
    coming = sorted({each for own in days.values() for each in own})
    for day in sorted({*coming[: MOST_CHANGE_DAYS - 1], *coming[-1:]}):
        later = [
            _recalculated(run, present, max(begun))
            if (begun := [each for each in days[run.market] if each <= day])
            else present
            for run, present in zip(runs, figures, strict=True)
        ]
        after = estimate(book, risks_of(later, book.codes))["total"]
        if not after.equals(before):
            changes = (after.fillna(0) - now["total"].fillna(0)).round(2)
            rows = zip(book.codes, after, changes, strict=True)
            found.append(
                {
                    "effective_from": day,
                    "total": round(float(after.sum()), 2),
                    "change": round(float(changes.sum()), 2),
                    "instruments": [
                        {"instrument": code, "total": total, "change": change}
                        for code, total, change in rows
                        if change
                    ],
                }
            )
        before = after
    return found


def _change_days(run: Run, codes: Sequence[str]) -> list[date]:
    """The days after the run's own on which a value for everyone begins, or has ended."""
    public = [name for name, each in CATALOGUE.items() if each.family in FAMILIES]
    entries = Entry.objects.filter(market=run.market, participant="", parameter__in=public)
    if run.market == Market.STOCK:  # in the other markets, one instrument's values bear on another's figures
        entries = entries.filter(instrument__in=["", *codes])
    starts = entries.filter(effective_from__gt=run.applies_on).values_list("effective_from", flat=True)
    ends = entries.filter(last_day__gte=run.applies_on).values_list("last_day", flat=True)
    days = {*starts.distinct(), *(last + timedelta(1) for last in ends.distinct() if last)}
    return sorted({max(each, clock.today()) for each in days})


def _recalculated(run: Run, present: MarketDay, day: date) -> MarketDay:
    """It is the same for every visitor, so each process calculates it once."""
    decided = Entry.objects.filter(market=run.market, participant="").aggregate(
        last=Max("recorded_at"), pk=Max("pk")
    )
    with _RECALCULATING:
        sheets, limits = _remembered(run, day, (run.results_id, *decided.values()))
    return replace(
        present, sheets=sheets.shifted_as(*present.shifts) if present.shifts else sheets, values=limits
    )


@lru_cache(maxsize=3 * MOST_CHANGE_DAYS)
def _remembered(run: Run, day: date, version: object) -> tuple[Sheets, Snapshot]:
    prices = snapshot(run.market, run.applies_on, parameter="settlement_price").entries("settlement_price")
    values = snapshot(run.market, day).supposing({each.key: each.value for each in prices})
    return stored_day(run, shifts=False).supposing(values).sheets, snapshot(run.market, day, parameter=LIMIT)
