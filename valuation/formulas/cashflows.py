"""The payments that remain on bonds, and the price, yield and duration that they give. BM 10-14.

Prices and payments are in percent of the face outstanding at settlement; yields are fractions.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from core.explain import Shown, Trace
from core.i18n import Message, msg
from core.numbers import Bools, Days, Floats, Ints
from valuation.formulas.daycount import as_days, term

MAX_ITERATIONS = 100
PRICE_TOLERANCE = 1e-13  # relative


@dataclass(frozen=True)
class Yields:
    """A yield for each row, or NaN and the reason."""

    values: Floats
    failures: Mapping[int, Message]


@dataclass(frozen=True)
class CashFlows:
    """A row is one bond on one settlement day. The payments of all rows lie end to end in flat arrays.

    A row that cannot be valued has no payments, NaN for every figure, and an entry in `failures`.
    """

    # For each row
    codes: np.ndarray
    settlement: Days
    period_start: Days
    maturity: Days  # a perpetual's is the assumed one, BM 15
    face: Floats  # outstanding, in the bond's currency
    coupon_rate: Floats  # K of the current period
    projected: Bools  # the current period's coupon is not announced
    accrued: Floats
    failures: Mapping[int, Message]
    # For each payment
    row: Ints
    day: Days
    rate: Floats  # K_i
    coupon: Floats  # K_i L_i
    principal: Floats
    length: Floats  # L_i; a discount bond's is F
    time: Floats  # F_i

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def amount(self) -> Floats:
        """CF of each payment."""
        return self.coupon + self.principal

    @property
    def payment_terms(self) -> Floats:
        """Each payment's ACT/365 years from settlement."""
        return term(self.settlement[self.row], self.day)

    @property
    def term(self) -> Floats:
        """Each row's ACT/365 years to maturity."""
        return term(self.settlement, self.maturity)

    def total(self, values: Floats) -> Floats:
        """The sum over each row's payments of one value a payment."""
        sums = np.bincount(self.row, values, len(self))
        return np.where(np.isnan(self.accrued), np.nan, sums)

    def present_value(self, discount_factors: Floats) -> Floats:
        """The dirty price, given a factor for each payment."""
        return self.total(self.amount * discount_factors)

    def due_by(self, days: Any, growth: ArrayLike = 0.0) -> Floats:
        """What is paid after settlement and up to `days`, grown to then at the simple rate `growth`."""
        left = term(self.day, np.broadcast_to(as_days(days), len(self))[self.row])
        return self.total(np.where(left >= 0, self.amount * (1 + self._each(growth)[self.row] * left), 0.0))

    def dirty_price(self, yields: ArrayLike) -> Floats:
        """P = sum CF_i / (1 + Y L_i)^(F_i / L_i). BM 11."""
        return self.total(self._discounted(yields))

    def clean_price(self, yields: ArrayLike) -> Floats:
        """The dirty price less accrued interest. BM 12."""
        return self.dirty_price(yields) - self.accrued

    def modified_duration(self, yields: ArrayLike) -> Floats:
        """-(dP / dY) / P, in years."""
        values = self._discounted(yields)
        slopes = values * self.time / (1 + self._each(yields)[self.row] * self.length)
        return self.total(slopes) / self.total(values)

    def yields(self, clean_prices: ArrayLike) -> Yields:
        """The Y at which each row is worth its clean price. A row whose price is NaN just has no yield."""
        clean = self._each(clean_prices)
        timeless = self.total(self.time) == 0
        solvable = (clean > 0) & np.isfinite(clean + self.accrued) & ~timeless
        values = _solve(self, np.where(solvable, clean + self.accrued, np.nan))
        failures = dict(self.failures)
        for row in np.flatnonzero(np.isnan(values) & ~np.isnan(clean + self.accrued)).tolist():
            code = self.codes[row]
            failures[row] = (
                msg("%(code)s has no time left to maturity by its day count, so it has no yield.", code=code)
                if timeless[row]
                else msg("No yield gives %(code)s a price of %(price)s.", code=code, price=f"{clean[row]:g}")
            )
        return Yields(values, failures)

    def report(self, trace: Trace) -> None:
        """List the payments of the trace's subject, and its accrued interest."""
        trace = trace.among(self.codes)
        if not trace:
            return
        own = self.row == trace.position
        trace.listing(
            msg("Remaining payments, in percent of face"),
            [
                (msg("Date"), Shown.TEXT),
                (msg("Coupon rate"), Shown.PERCENT),
                (msg("Coupon"), Shown.NUMBER),
                (msg("Principal"), Shown.NUMBER),
                (msg("Term, years"), Shown.NUMBER),
            ],
            zip(
                *(v[own].tolist() for v in (self.day, self.rate, self.coupon, self.principal)),
                self.payment_terms[own].tolist(),
                strict=True,
            ),
        )
        trace.step(
            msg("Accrued interest"),
            self.accrued,
            symbol="accrued",
            formula="K * t(start of the period, settlement)",
            article="BM 12",
        )

    def _each(self, values: ArrayLike) -> Floats:
        return np.broadcast_to(np.asarray(values, dtype=float), len(self))

    def _discounted(self, yields: ArrayLike) -> Floats:
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
            growth = np.log1p(self._each(yields)[self.row] * self.length)
            return self.amount * np.exp(-self.time / self.length * growth)


def _solve(flows: CashFlows, dirty: Floats) -> Floats:
    """Newton's method on ln P(Y), for all rows at once, setting rows aside as they converge.

    ln P is convex and falling, so from below the root every step stays below it and gets closer. A step from
    above may overshoot, and is held inside the domain Y > -1 / L.
    """
    solved = np.full(len(flows), np.nan)
    rows = np.flatnonzero(~np.isnan(dirty))
    counts = np.bincount(flows.row, minlength=len(flows))[rows]
    payments = np.stack([flows.amount, flows.time, flows.length, -flows.time / flows.length])
    if len(rows) < len(flows):
        payments = payments[:, ~np.isnan(dirty)[flows.row]]
    target, guess = dirty[rows], np.maximum(flows.coupon_rate[rows], 0.0)
    with np.errstate(all="ignore"):
        for _ in range(MAX_ITERATIONS):
            if not len(rows):
                break
            amount, time, length, power = payments
            firsts = np.cumsum(counts) - counts
            interest = np.repeat(guess, counts) * length
            values = amount * np.exp(power * np.log1p(interest))
            price = np.add.reduceat(values, firsts)
            duration = np.add.reduceat(values * time / (1 + interest), firsts) / price
            gap = np.log(price / target)
            step = gap / duration
            if (step < 0).any():
                step = np.maximum(step, -0.9 * (guess + 1 / np.maximum.reduceat(length, firsts)))
            guess = guess + step
            unsolved = np.isnan(solved[rows])  # a yield must not depend on how long the other rows take
            done = unsolved & (np.abs(gap) < PRICE_TOLERANCE)
            solved[rows[done]] = guess[done]
            going = unsolved & ~done & np.isfinite(guess)
            if 2 * going.sum() < len(rows):
                payments = payments[:, np.repeat(going, counts)]
                rows, counts, target, guess = rows[going], counts[going], target[going], guess[going]
    return np.where(np.isfinite(solved), solved, np.nan)
