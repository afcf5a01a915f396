"""Yields against a QuantLib loop, and curve fits against the nelson-siegel-svensson package.

Yields: 5,000 seeded fixed-coupon bonds of up to 15 years, paying 1, 2, 4 or 12 times a year. Both sides have
their schedules built beforehand. Ours then picks out the remaining payments and solves them all; QuantLib's
`bondYield` is called for each bond with its default accuracy. The two must agree.

Curves: 1,000 seeded days of twelve tenors, a wandering curve plus 3 bp of noise, rounded as published.
The package's `calibrate_ns_ols` fits each day from its default start. We may never fit worse than it does
with a tau in our range.
"""

import warnings
from datetime import date, timedelta

import numpy as np
import QuantLib as ql  # noqa: N813
from nelson_siegel_svensson.calibrate import calibrate_ns_ols

from benchmarks.harness import Result, in_turns
from tests.valuation.quantlib import DAY_COUNTERS, quantlib_bond
from valuation.formulas.bond_terms import Bond
from valuation.formulas.bonds import BondBook
from valuation.formulas.curve_fit import TAU_RANGE, fit_curves
from valuation.formulas.curves import nelson_siegel

BONDS, DAYS = 5_000, 1_000
SETTLEMENT = date(2025, 6, 16)
TERMS = np.array([1 / 12, 2 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30])


def run() -> list[Result]:
    random = np.random.default_rng(3)
    return [_yields(random), _curves(random)]


def _yields(random: np.random.Generator) -> Result:
    bonds = []
    for number in range(BONDS):
        maturity = SETTLEMENT + timedelta(int(random.integers(90, 15 * 365)))
        maturity = maturity.replace(day=min(maturity.day, 27))  # never a month's end, which has its own rule
        coupon, frequency = random.uniform(0.03, 0.2), int(random.choice([1, 2, 4, 12]))
        bonds.append(Bond(f"B{number}", maturity.replace(year=2023), maturity, coupon, frequency))
    book = BondBook.of(bonds)
    prices = book.flows(SETTLEMENT).clean_price(random.uniform(0.04, 0.25, BONDS))
    day = ql.Date.from_date(SETTLEMENT)
    calls = [
        (
            quantlib_bond(bond),
            ql.BondPrice(price, ql.BondPrice.Clean),
            DAY_COUNTERS[bond.day_count],
            bond.frequency,
        )
        for bond, price in zip(bonds, prices, strict=True)
    ]

    def ours() -> np.ndarray:
        return book.flows(SETTLEMENT).yields(prices).values

    def theirs() -> list[float]:
        return [
            bond.bondYield(price, basis, ql.Compounded, times, day) for bond, price, basis, times in calls
        ]

    np.testing.assert_allclose(ours(), theirs(), atol=1e-7)
    fast, slow = in_turns(ours, theirs)
    detail = f"{fast * 1000:.0f} ms against {slow * 1000:.0f} ms"
    return Result("5,000 yields, against a QuantLib loop", slow / fast, at_least=10, detail=detail)


def _curves(random: np.random.Generator) -> Result:
    walks = random.normal(0, [0.0004, 0.0005, 0.0008, 0.02], (DAYS, 4)).cumsum(axis=0).T[:, :, None]
    true = nelson_siegel(TERMS, 0.05 + walks[0], walks[1] - 0.02, walks[2] + 0.01, 2 * np.exp(walks[3]))
    yields = (true + random.normal(0, 0.0003, true.shape)).round(4)

    def theirs() -> list[float]:
        """Each day's RMSE, or infinity where the package fails or leaves our range of tau."""
        errors = []
        with warnings.catch_warnings(action="ignore"):
            for day in yields * 100:  # its stopping rule suits percent, and would stop at once on fractions
                try:
                    curve, _ = calibrate_ns_ols(TERMS, day)
                except np.linalg.LinAlgError:
                    errors.append(np.inf)
                    continue
                allowed = TAU_RANGE[0] <= curve.tau <= TAU_RANGE[1]
                errors.append(np.sqrt(np.mean((curve(TERMS) - day) ** 2)) / 100 if allowed else np.inf)
        return errors

    np.testing.assert_array_less(fit_curves(TERMS, yields).rmse, np.add(theirs(), 1e-7))
    fast, slow = in_turns(lambda: fit_curves(TERMS, yields), theirs)
    detail = f"{fast * 1000:.0f} ms against {slow * 1000:.0f} ms"
    return Result("1,000 curves, against nelson-siegel-svensson", slow / fast, at_least=5, detail=detail)
