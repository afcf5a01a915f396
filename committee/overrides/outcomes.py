"""How overrides of the minimum margin rate fared: the backtest of their own days, with and without them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from committee.overrides.queries import Override
from committee.reviews.evidence import TESTED
from core.numbers import Bools
from riskparams.backtests.loading import YEAR, Ground, Part
from riskparams.catalogue import Market
from riskparams.formulas.backtest import Replayed, Side, replay


class Score(NamedTuple):
    """Breaches of both sides together; the coverage of the worse side and the average rate, in percent."""

    days: int
    breaches: int
    coverage: float
    average_rate: float


class Outcome(NamedTuple):
    """`calculated` is None where an expert's value stood in for one that could not be calculated."""

    overridden: Score
    calculated: Score | None


def outcomes(overrides: Sequence[Override]) -> dict[int, Outcome]:
    """By item id, for the overrides that have been in force on a day whose following move is known."""
    found: dict[int, Outcome] = {}
    for market in Market:
        by_code = defaultdict(list)
        for each in overrides:
            if (
                each.spans
                and each.item.instrument
                and (each.item.market, each.item.parameter) == (market, TESTED)
            ):
                by_code[each.item.instrument].append(each)
        if by_code:
            ground = Ground(market, sorted(by_code))
            first = min(each.spans[0][0] for own in by_code.values() for each in own)
            depth = YEAR + len(ground.calendar.between(first, ground.as_of))  # the year settles the EWMA
            for part in ground.parts(depth):
                found.update(_replayed(part, by_code))
    return found


def _replayed(part: Part, by_code: dict[str, list[Override]]) -> Iterator[tuple[int, Outcome]]:
    """A day's prices give the rate for the next trading day, under the minimum in force on that one."""
    panel = part.history.panel
    applies_on = part.history.calendar.shifted(panel.days, 1)
    minimums, windows = np.full((2, *panel.price.shape), np.nan), []
    for column, code in enumerate(panel.instruments):
        for each in by_code[code]:
            bounds = np.array(each.spans, "datetime64[D]")
            days = np.logical_or.reduce((applies_on >= bounds[:, :1]) & (applies_on <= bounds[:, 1:]))
            for case, stored in zip(minimums, (each.item.proposed, each.item.calculated), strict=True):
                case[days, column] = float(Decimal(stored) / 100) if stored else np.nan
            windows.append((each.item.pk, column, days))
    cases = [replay(part.history, part.settings, case) for case in minimums]
    for item, column, days in windows:
        overridden, calculated = (_score(case, column, days) for case in cases)
        if overridden:
            yield item, Outcome(overridden, calculated)


def _score(case: Replayed, column: int, days: Bools) -> Score | None:
    own = Replayed(
        case.days[days], *(values[days, column] for values in (case.minimum, case.rate, case.move))
    )
    if not (tested := int(own.tested.sum())):
        return None
    breaches = [int(own.breaches(side).sum()) for side in Side]
    return Score(
        tested, sum(breaches), 100 - 100 * max(breaches) / tested, float(100 * own.rate[own.tested].mean())
    )
