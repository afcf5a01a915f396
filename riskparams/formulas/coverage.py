"""Statistical tests of how often a margin rate was breached, and what the rate cost.

Arrays are (days, instruments). Moves over several days overlap, so one shock breaches on consecutive days
and binomial bounds over every day raise false alarms. Coverage counts every day; the tests and the traffic
light look only at windows that do not overlap.
"""

from dataclasses import dataclass

import numpy as np
import scipy  # loads scipy.special on first use, which keeps start-up quick

from core.i18n import Labelled, msg
from core.numbers import Bools, Floats, Ints
from riskparams.formulas.volatility import mean

AMBER_FROM, RED_FROM = 0.95, 0.9999
RISE_DAYS = (1, 5, 30)


class Light(Labelled):
    """The Basel traffic light, in rising order of concern."""

    NONE = "none", msg("Not tested")
    GREEN = "green", msg("Green")
    AMBER = "amber", msg("Amber")
    RED = "red", msg("Red")


@dataclass(frozen=True)
class Coverage:
    """One side's record for each instrument. The three p-values are NaN where nothing was tested."""

    days: Ints
    breaches: Ints
    coverage: Floats
    windows: Ints
    window_breaches: Ints
    kupiec: Floats
    independence: Floats
    conditional: Floats
    light: np.ndarray


@dataclass(frozen=True)
class Cost:
    """The level and the procyclicality of each instrument's rate."""

    average: Floats
    peak_to_trough: Floats
    rises: dict[int, Floats]


def assess(breached: Bools, tested: Bools, confidence: float, horizon: int, phase: int = 0) -> Coverage:
    """Coverage over the `tested` days, and the tests over every `horizon`-th of them from row `phase`."""
    breached = breached & tested
    days, breaches = tested.sum(axis=0), breached.sum(axis=0)
    hit, seen = breached[phase::horizon], tested[phase::horizon]
    windows, hits = seen.sum(axis=0), hit.sum(axis=0)
    frequency, clustering = kupiec(hits, windows, 1 - confidence), christoffersen(hit, seen)
    untested = np.where(windows > 0, 0, np.nan)
    return Coverage(
        days=days,
        breaches=breaches,
        coverage=1 - breaches / np.where(days > 0, days, np.nan),
        windows=windows,
        window_breaches=hits,
        kupiec=scipy.special.chdtrc(1, frequency) + untested,
        independence=scipy.special.chdtrc(1, clustering) + untested,
        conditional=scipy.special.chdtrc(2, frequency + clustering) + untested,
        light=traffic_light(hits, windows, 1 - confidence),
    )


def kupiec(breaches: Ints, windows: Ints, expected: float) -> Floats:
    """Kupiec's likelihood ratio that breaches come at the `expected` rate; chi-square, one degree of freedom.

    LR = -2 ln[(1 - p)^(n - x) p^x / ((1 - x/n)^(n - x) (x/n)^x)]. Too few breaches fail it as well.
    """
    stated = scipy.special.xlogy(windows - breaches, 1 - expected) + scipy.special.xlogy(breaches, expected)
    return np.maximum(2 * (_best_likelihood(breaches, windows) - stated), 0)


def christoffersen(breached: Bools, tested: Bools) -> Floats:
    """Christoffersen's likelihood ratio that a breach does not make the next one likelier.

    It compares one breach rate for all windows with two: after a breach, and after none.
    """
    pairs = tested[1:] & tested[:-1]
    after_breach = pairs & breached[:-1]
    total, hits = pairs.sum(axis=0), (pairs & breached[1:]).sum(axis=0)
    following, repeats = after_breach.sum(axis=0), (after_breach & breached[1:]).sum(axis=0)
    apart = _best_likelihood(repeats, following) + _best_likelihood(hits - repeats, total - following)
    return np.maximum(2 * (apart - _best_likelihood(hits, total)), 0)


def traffic_light(breaches: Ints, windows: Ints, expected: float) -> np.ndarray:
    """Amber once the binomial probability of that many breaches or fewer reaches 95%, red from 99.99%.

    No breach at all is green, however short the record.
    """
    cumulative = scipy.special.bdtr(breaches, windows, expected)
    return np.select(
        [windows == 0, breaches == 0, cumulative >= RED_FROM, cumulative >= AMBER_FROM],
        [Light.NONE.value, Light.GREEN.value, Light.RED.value, Light.AMBER.value],
        Light.GREEN.value,
    )


def cost(rates: Floats) -> Cost:
    """The average rate, its highest over its lowest, and its largest rise over 1, 5 and 30 trading days.

    `rates` is NaN on the days that do not count.
    """
    peak, trough = (each.reduce(rates, axis=0, initial=np.nan) for each in (np.fmax, np.fmin))
    rises = {
        days: np.maximum(np.fmax.reduce(rates[days:] - rates[:-days], axis=0, initial=np.nan), 0)
        for days in RISE_DAYS
    }
    return Cost(mean(rates), peak / np.where(trough > 0, trough, np.nan), rises)


def _best_likelihood(hits: Ints, count: Ints) -> Floats:
    """The log-likelihood of `hits` in `count` trials at their own observed rate."""
    rate = hits / np.maximum(count, 1)
    return scipy.special.xlogy(count - hits, 1 - rate) + scipy.special.xlogy(hits, rate)
