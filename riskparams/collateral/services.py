"""The daily evidence on portfolios: each participant's backtest and stress test."""

from collections.abc import Iterator, Sequence
from datetime import date
from hashlib import sha256
from typing import Any

import numpy as np
import pandas as pd

from audit.jobs.models import Job, JobState
from audit.jobs.services import enqueue
from audit.trail.services import action
from core import clock
from core.access import SYSTEM, Actor, Permission
from core.errors import InvalidInput
from core.i18n import msg
from core.numbers import Floats
from marketdata.calendar.queries import trading_calendar
from marketdata.importing.queries import days_touched
from marketdata.instruments.models import BEGINNING
from riskparams.backtests.loading import YEAR
from riskparams.backtests.services import Progress
from riskparams.collateral.figures import holdings_of, published_runs, risks_of, stored_day
from riskparams.collateral.history import recorded_moves, risk_horizons
from riskparams.collateral.imports import POSITIONS
from riskparams.collateral.models import Portfolio, PortfolioDay
from riskparams.collateral.queries import book_on, last_position_day, position_days
from riskparams.formulas.collateral.estimate import AMOUNTS, Book
from riskparams.formulas.collateral.losses import Moves, Period, excess, losses, worst_periods

JOB = "portfolio-evidence"
WORST_PERIODS, MOST_CAUSES = 5, 5


@action(Permission.EXPLORE)
def start_evidence(actor: Actor) -> Job:
    if last_position_day() is None:
        raise InvalidInput(msg("There are no positions. Import them first."))
    return enqueue(actor, JOB, key=JOB)


def queue_refresh() -> None:
    """After new positions or figures. A job that is running has read the old ones, so it does not count."""
    if not Job.objects.filter(kind=JOB, state=JobState.QUEUED).exists():
        enqueue(SYSTEM, JOB)


def refresh_evidence(actor: Actor, progress: Progress = lambda done, total: None) -> None:
    """Stress the latest positions and backtest the last year's. Call it outside any transaction.

    A day of the backtest is worked out again only if its positions, figures or prices have changed.
    """
    last, runs = last_position_day(clock.today()), published_runs()
    if last is None or not runs:
        _replace(actor, [], [], [])
        return
    as_of, applies_on = max(run.as_of for run in runs), max(run.applies_on for run in runs)
    record = _Record(as_of, applies_on)
    book, figures = book_on(last, applies_on), [stored_day(run) for run in runs]
    risks = risks_of(figures, book.codes)
    holdings = holdings_of(book, figures, risks)
    holdings["driver"] = risks.table["driver"].to_numpy()[holdings["instrument"]]
    portfolios = list(_stressed(last, book, holdings, record.moves(risks.table)))

    days = position_days(trading_calendar().shift(as_of, -YEAR))
    stored = dict(PortfolioDay.objects.values_list("date", "basis").distinct())
    kept, fresh = [], list[PortfolioDay]()
    for done, (day, basis) in enumerate(record.bases(days).items()):
        progress(done, len(days))
        if stored.get(day) == basis:
            kept.append(day)
        else:
            fresh += _backtested(day, basis, record)
    _replace(actor, portfolios, kept, fresh)


class _Record:
    """The moves of the instruments that have been asked for, each read once."""

    def __init__(self, as_of: date, applies_on: date) -> None:
        self.as_of, self.horizons = as_of, risk_horizons(applies_on)
        self._read: dict[tuple[str, str], tuple[Moves, int]] = {}

    def moves(self, instruments: pd.DataFrame, day: date | None = None) -> Moves:
        """For the rows of a `UnitRisks` table: every period, or only the one that starts on `day`."""
        keys = list(zip(instruments.index, instruments["market"], strict=True))
        if any(key not in self._read for key in keys):
            unread = instruments[[key not in self._read for key in keys]]
            found = recorded_moves(unread, self.as_of, self.horizons)
            self._read |= {
                key: (found, at) for at, key in enumerate(zip(unread.index, unread["market"], strict=True))
            }
        parts = [self._read[key] for key in keys]
        shortest = min((moves for moves, _ in parts), key=lambda moves: len(moves.first_days))
        chosen = np.arange(len(shortest.first_days))
        if day:
            chosen = chosen[shortest.first_days == np.datetime64(day)]
        change = np.column_stack([moves.change[chosen, at] for moves, at in parts])
        return Moves(shortest.first_days[chosen], shortest.last_days[chosen], change)

    def bases(self, days: Sequence[date]) -> dict[date, str]:
        """For each day, a hash of when its positions and prices were imported, and of the runs in force."""
        since = clock.at(BEGINNING, 0)
        positions, prices = (days_touched(since, kinds) for kinds in ([POSITIONS.name], ["prices", "splits"]))
        calendar, found = trading_calendar(), {}
        for day in days:
            span = [calendar.shift(day, ahead) for ahead in range(max(self.horizons.values()) + 1)]
            runs = [[run.pk for run in published_runs(each)] for each in (day, span[-1])]
            basis = (positions.get(day), [prices.get(each) for each in span], runs, self.horizons)
            found[day] = sha256(repr(basis).encode()).hexdigest()
        return found


def _by_participant(book: Book, holdings: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    held = holdings.assign(code=np.array(book.codes, object)[holdings["instrument"]])
    for at, rows in held.groupby("participant"):
        yield book.participants[int(str(at))], rows


def _stressed(day: date, book: Book, holdings: pd.DataFrame, moves: Moves) -> Iterator[Portfolio]:
    for name, rows in _by_participant(book, holdings):
        priced = rows[rows["total"].notna()].sort_values(["total", "code"], ascending=[False, True])
        columns = priced[["code", "driver", "quantity", "exposure", *AMOUNTS]].round(6)
        periods = worst_periods(
            moves, priced["instrument"].to_numpy(), priced["exposure"].to_numpy(), WORST_PERIODS
        )
        yield Portfolio(
            participant=name,
            date=day,
            **{amount: round(float(priced[amount].sum()), 2) for amount in AMOUNTS},
            left_out=sorted(rows["code"][rows["total"].isna() & (rows["quantity"] != 0)]),
            periods=[_period(each, priced) for each in periods],
            holdings=columns.to_dict("list"),
            created_at=clock.now(),
        )


def _period(period: Period, rows: pd.DataFrame) -> dict[str, Any]:
    return {
        "first_day": period.first_day.isoformat(),
        "last_day": period.last_day.isoformat(),
        "loss": period.loss,
        "excess": float(excess(period.loss, rows["total"].sum())),
        "causes": causes(rows, period.losses),
        "no_history": sorted(rows["code"][np.isnan(period.losses) & (rows["quantity"] != 0)]),
    }


def causes(rows: pd.DataFrame, lost: Floats) -> list[str]:
    """The codes of the holdings that lost most beyond their own estimates, if the whole was not covered."""
    if not excess(np.nansum(lost), rows["total"].sum()):
        return []
    beyond = pd.Series(excess(lost, rows["total"].to_numpy()), rows["code"].to_numpy())
    return list(beyond[beyond > 0].nlargest(MOST_CAUSES).index)


def _backtested(day: date, basis: str, record: _Record) -> Iterator[PortfolioDay]:
    """Against the morning's figures: a shift answers the very move that is being tested."""
    runs = published_runs(day)
    if not any(run.as_of == day for run in runs):
        return
    book = book_on(day, max(run.applies_on for run in runs))
    figures = [stored_day(run, shifts=False) for run in runs]
    risks = risks_of(figures, book.codes)
    if (change := record.moves(risks.table, day).after(day)) is None:
        return
    for name, rows in _by_participant(book, holdings_of(book, figures, risks)):
        lost = losses(rows["exposure"].to_numpy(), change[rows["instrument"]])
        tested = ~np.isnan(lost + rows["total"].to_numpy())
        # An instrument that cannot lose in the test must not lend its collateral to the others.
        total, loss = (round(float(each[tested].sum()), 2) for each in (rows["total"].to_numpy(), lost))
        if tested.any():
            yield PortfolioDay(
                date=day,
                participant=name,
                basis=basis,
                total=total,
                loss=loss,
                excess=float(excess(loss, total)),
                causes=causes(rows[tested], lost[tested]),
                left_out=sorted(rows["code"][~tested & (rows["quantity"] != 0)]),
            )


@action(Permission.EXPLORE)
def _replace(actor: Actor, portfolios: list[Portfolio], kept: list[date], fresh: list[PortfolioDay]) -> None:
    Portfolio.objects.all().delete()
    Portfolio.objects.bulk_create(portfolios, batch_size=50)
    PortfolioDay.objects.exclude(date__in=kept).delete()
    PortfolioDay.objects.bulk_create(fresh, batch_size=1000)
