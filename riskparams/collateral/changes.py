"""What other figures would do to the participants' collateral: for a proposal, a what-if or a correction."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from audit.trail.services import action
from core import clock
from core.access import Actor
from riskparams.catalogue import CATALOGUE
from riskparams.collateral.figures import MarketDay, holdings_of, published_runs, stored_day
from riskparams.collateral.models import CollateralChange
from riskparams.collateral.queries import book_on, last_position_day
from riskparams.formulas.collateral.estimate import Book


def record_change(
    actor: Actor, subject: str, before: Sequence[MarketDay], after: Sequence[MarketDay]
) -> CollateralChange | None:
    """Work out and keep the change, in a job and outside any transaction. None if there are no positions.

    The positions are the last up to the figures' day, if any. A market that `before` lacks has its published
    figures, and one that `after` lacks stays as it was.
    """
    given = [*before, *after]
    as_of = max((each.as_of for each in given), default=None)
    if as_of is None or (day := last_position_day(as_of) or last_position_day()) is None:
        _forget(actor, subject)
        return None
    old = {each.market: each for each in before}
    old |= {run.market: stored_day(run) for run in published_runs(as_of) if run.market not in old}
    new = old | {each.market: each for each in after}
    book = book_on(day, max(each.applies_on for each in given))
    change = compared(book, *(holdings_of(book, list(side.values())) for side in (old, new)))
    change.subject, change.date = subject, day
    change.singles_out = any(
        market in old and _own(old[market]) != _own(each) for market, each in new.items()
    )
    return keep_change(actor, change)


def compared(book: Book, before: pd.DataFrame, after: pd.DataFrame) -> CollateralChange:
    """The change between two estimates of one book, not yet saved."""

    def by(column: str, names: Sequence[str]) -> list[list[Any]]:
        old, new = (
            np.bincount(side[column], side["total"].fillna(0), len(names)).round(2)
            for side in (before, after)
        )
        return [[names[at], float(old[at]), float(new[at])] for at in np.flatnonzero(old != new).tolist()]

    both = pd.concat([before, after])
    unpriced = both.loc[both["total"].isna() & (both["quantity"] != 0), "instrument"].unique()
    return CollateralChange(
        before=round(float(before["total"].sum()), 2),
        after=round(float(after["total"].sum()), 2),
        instruments=sorted(by("instrument", book.codes), key=lambda row: (-abs(row[2] - row[1]), row[0])),
        participants=sorted(by("participant", book.participants), key=lambda row: (row[1] - row[2], row[1])),
        left_out=sorted(book.codes[at] for at in unpriced),
        singles_out=False,
        created_at=clock.now(),
    )


@action()
def keep_change(actor: Actor, change: CollateralChange) -> CollateralChange:
    """Save a change in place of its subject's last."""
    CollateralChange.objects.filter(subject=change.subject).delete()
    change.save()
    return change


def _forget(actor: Actor, subject: str) -> None:
    """Without positions this is every call's way, so it takes the write lock only if there is a row."""
    if (stale := CollateralChange.objects.filter(subject=subject)).exists():
        action()(lambda actor: stale.delete())(actor)


def _own(day: MarketDay) -> set[tuple[Any, Any]]:
    return {
        (each.key, each.value)
        for name in CATALOGUE
        for each in day.values.entries(name)
        if each.key.participant
    }
