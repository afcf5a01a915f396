"""The least-squares Nelson-Siegel curve, for many days at once. RM 7.5.

For a given tau the betas are a linear problem, so only tau is searched: over a grid, and then by golden
section around the grid's best few local minima. No starting point is needed.
"""

from dataclasses import dataclass

import numpy as np

from core.i18n import Message, msg
from core.numbers import Floats, Ints, round_half_up
from valuation.formulas.curves import Curve, loadings, nelson_siegel

MIN_POINTS = 4
TAU_RANGE = (0.05, 30.0)
GRID = np.log(np.geomspace(*TAU_RANGE, 160))
MINIMA_REFINED = 2
REFINEMENTS = 24  # narrows two grid steps to under a millionth of tau
DAYS_AT_ONCE = 2_000
NEGLIGIBLE = 1e-8  # a loading that adds less than this to the others would only blow up the betas
POOR_FIT = 0.005  # RMSE
STRAY = 0.05  # how far a curve may leave the range of its yields, before its first point and after its last
CHECKED_TERMS = np.geomspace(1 / 365, 30, 25)
_GOLDEN = (np.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Fits:
    """A row for each day. A day with fewer than `MIN_POINTS` points has NaN."""

    parameters: Floats  # beta0, beta1, beta2, tau
    rmse: Floats
    points: Ints


def fit_curves(terms: Floats, yields: Floats) -> Fits:
    """Fit each row of `yields` (days, tenors), where NaN marks a tenor that was not published."""
    present = ~np.isnan(yields)
    parameters = np.full((len(yields), 4), np.nan)
    patterns, pattern_of = np.unique(present, axis=0, return_inverse=True)
    for number, pattern in enumerate(patterns):
        if pattern.sum() >= MIN_POINTS:
            days = np.flatnonzero(pattern_of.ravel() == number)
            for part in np.array_split(days, len(days) // DAYS_AT_ONCE + 1):
                parameters[part] = _fit(terms[pattern], yields[np.ix_(part, pattern)].T)
    errors = np.where(present, nelson_siegel(terms, *parameters.T[:, :, None]) - yields, 0.0)
    points = present.sum(axis=1)
    rmse = np.sqrt((errors**2).sum(axis=1) / np.maximum(points, 1))
    return Fits(parameters, np.where(points >= MIN_POINTS, rmse, np.nan), points)


def flat_ends(terms: Floats, yields: Floats, parameters: Floats) -> Floats:
    """For each day, its shortest and its longest term if the curve strays beyond that point, else NaN.

    Least squares says nothing about terms outside the points: with none under a year, the best fit can
    start at millions of percent.
    """
    missing, ends = np.isnan(yields), np.full((len(yields), 2), np.nan)
    (shortest, longest), (lowest, highest) = (
        (
            np.where(missing, np.inf, each).min(axis=1, initial=np.inf, keepdims=True),
            np.where(missing, -np.inf, each).max(axis=1, initial=-np.inf, keepdims=True),
        )
        for each in (terms, yields)
    )
    curves = nelson_siegel(CHECKED_TERMS, *parameters.T[:, :, None])
    strays = (curves < lowest - STRAY) | (curves > highest + STRAY)
    for side, (end, beyond) in enumerate(((shortest, np.less), (longest, np.greater))):
        ends[:, side] = np.where((strays & beyond(CHECKED_TERMS, end)).any(axis=1), end[:, 0], np.nan)
    return ends


def fit_warning(curve: Curve, yields: Floats, rmse: float) -> Message | None:
    """Why a day has no curve, or why its curve deserves a look. `yields` are the day's points."""
    name = f"{curve.currency} {curve.day}".strip()
    if np.isnan(curve.tau):
        return msg(
            "The curve %(name)s needs at least four yields, and has %(count)s.",
            count=len(yields),
            name=name,
        )
    if rmse > POOR_FIT:
        return msg(
            "The curve %(name)s misses its points by %(error)s basis points.",
            error=round_half_up(rmse * 10_000, 0),
            name=name,
        )
    if ends := [f"{end:.4g}" for end in (curve.flat_below, curve.flat_above) if end]:
        return msg(
            "The curve %(name)s strays far outside its points, so it is held flat beyond these terms, in "
            "years: %(terms)s. Add yields for more terms.",
            terms=", ".join(ends),
            name=name,
        )
    return None


class _Basis:
    """The two loadings made orthonormal, to each other and to the constant, with a column for each tau."""

    def __init__(self, terms: Floats, log_tau: Floats) -> None:
        slope, decay = loadings(terms[:, None], np.exp(log_tau))
        self.means = slope.mean(axis=0), decay.mean(axis=0)
        self.first, self.first_scale = _unit(slope - self.means[0])
        self.overlap = _dot(self.first, decay - self.means[1])
        self.second, self.second_scale = _unit(decay - self.means[1] - self.overlap * self.first)

    def squared_error(self, centred: Floats) -> Floats:
        rest = centred - _dot(self.first, centred) * self.first
        rest -= _dot(self.second, rest) * self.second
        return _dot(rest, rest)

    def betas(self, yields: Floats) -> tuple[Floats, Floats, Floats]:
        level = yields.mean(axis=0)
        along_first = _dot(self.first, yields - level)
        on_decay = _dot(self.second, yields - level - along_first * self.first) * self.second_scale
        on_slope = (along_first - self.overlap * on_decay) * self.first_scale
        return level - on_slope * self.means[0] - on_decay * self.means[1], on_slope + on_decay, -on_decay


def _fit(terms: Floats, yields: Floats) -> Floats:
    """`yields` is (tenors, days) and has no gaps."""
    centred = yields - yields.mean(axis=0)
    grid = _Basis(terms, GRID)
    unexplained = -((centred.T @ grid.first) ** 2) - (centred.T @ grid.second) ** 2
    walled = np.pad(unexplained, ((0, 0), (1, 1)), constant_values=np.inf)
    minima = np.where((unexplained <= walled[:, :-2]) & (unexplained <= walled[:, 2:]), unexplained, np.inf)
    best = np.argsort(minima, axis=1, kind="stable")[:, :MINIMA_REFINED].T.ravel()
    low, high = GRID[np.maximum(best - 1, 0)], GRID[np.minimum(best + 1, len(GRID) - 1)]
    found, errors = _golden_section(terms, np.tile(centred, MINIMA_REFINED), low, high)
    winner = errors.reshape(MINIMA_REFINED, -1).argmin(axis=0)
    log_tau = found.reshape(MINIMA_REFINED, -1)[winner, np.arange(len(winner))]
    return np.column_stack([*_Basis(terms, log_tau).betas(yields), np.exp(log_tau)])


def _golden_section(terms: Floats, centred: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The best ln(tau) between `low` and `high` for each column, and its squared error."""
    best = low + _GOLDEN * (high - low)
    least = _Basis(terms, best).squared_error(centred)
    for _ in range(REFINEMENTS):
        trial = low + high - best
        error = _Basis(terms, trial).squared_error(centred)
        better = error < least
        best, loser = np.where(better, trial, best), np.where(better, best, trial)
        least = np.minimum(error, least)
        low, high = np.where(loser < best, loser, low), np.where(loser < best, high, loser)
    return best, least


def _dot(left: Floats, right: Floats) -> Floats:
    return np.einsum("ij,ij->j", left, right)


def _unit(columns: Floats) -> tuple[Floats, Floats]:
    """Columns of length one, or zero where negligible, and the factors that made them so."""
    length = np.sqrt(_dot(columns, columns))
    scale = np.where(length > NEGLIGIBLE, 1 / np.maximum(length, NEGLIGIBLE), 0.0)
    return columns * scale, scale
