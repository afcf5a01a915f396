"""Many bonds in arrays: the form in which runs freeze them, and from which their payments come."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypedDict

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core.editions import BOND_DATES
from core.i18n import Message, msg
from core.numbers import Bools, Days, Floats, Ints
from valuation.formulas.bond_terms import Bond, CouponKind
from valuation.formulas.cashflows import CashFlows, Yields
from valuation.formulas.daycount import TICKS_A_YEAR, DayCount, Marks, as_days, year_fraction
from valuation.formulas.indexation import Indices, lagged_coupon, tonia_coupon
from valuation.formulas.schedule import schedules, spread_out

ROWS_AT_ONCE = 10_000
SHORTEST_PERIOD = 1 / 366  # the 30th to the 31st has no length under 30/360, and the formula divides by it
_KINDS = {kind: number for number, kind in enumerate(CouponKind)}
_TERMS: dict[str, Any] = {
    "code": str,
    "currency": str,
    "face": float,
    "kind": str,
    "coupon": float,
    "margin": float,
    "tonia_lag_days": float,
    "day_count": str,
    "issue_date": "datetime64[D]",
    "maturity": "datetime64[D]",
    "offer_date": "datetime64[D]",
    "fixed_until": "datetime64[D]",
    "government_class": np.int64,
    "international_institution": bool,
    "clean": bool,
}


class FrozenBonds(TypedDict):
    """A `BondBook` among a run's inputs."""

    bond_terms: pd.DataFrame
    bond_periods: pd.DataFrame
    bond_indices: pd.DataFrame


class BondBook:
    """`terms` has a row for each bond, with the fields of `Bond`; `periods` is their `schedules`.

    Methods take `days` (one, or one a row) and `which` (each row's bond, from `locate`; by default all).
    """

    def __init__(
        self, terms: pd.DataFrame, periods: pd.DataFrame, indices: Indices, edition: int | None = None
    ) -> None:
        self.terms, self.periods, self.indices, self.edition = terms, periods, indices, edition
        self.codes = terms["code"].to_numpy(dtype=object)
        self._positions = pd.Index(self.codes)
        self._kind = np.array([_KINDS[kind] for kind in terms["kind"]], dtype=np.int64)
        self._convention = np.array([DayCount(name).number for name in terms["day_count"]], dtype=np.int64)
        self._face, self._coupon, self._margin = (terms[n].to_numpy() for n in ("face", "coupon", "margin"))
        self._lag = terms["tonia_lag_days"].to_numpy()
        self._perpetual = terms["maturity"].isna().to_numpy()
        self._offer, self._fixed_until = as_days(terms["offer_date"]), as_days(terms["fixed_until"])

        owner = periods["bond"].to_numpy()
        self._start, self._end = as_days(periods["start"]), as_days(periods["end"])
        self._known, self._principal = periods["rate"].to_numpy(), periods["principal"].to_numpy()
        by_bond = periods.groupby("bond")
        self._last_known = by_bond["rate"].ffill().to_numpy()
        self._outstanding = 100 - by_bond["principal"].cumsum().to_numpy() + self._principal
        self._stop = np.cumsum(np.bincount(owner, minlength=len(terms)))
        self._keys = _keys(owner, self._end)
        self._outdated = ~self._perpetual & (self._end[self._stop - 1] != as_days(terms["maturity"]))
        self._starts_late = self._start > as_days(terms["issue_date"])[owner]
        convention = self._convention[owner]
        self._starts, self._ends = Marks.of(self._start, convention), Marks.of(self._end, convention)
        self._length = self._starts.years_to(self._ends, convention)
        ticks = self._starts.ticks_to(self._ends, convention)
        self._ticks_before = np.cumsum(ticks) - ticks

    @classmethod
    def of(cls, bonds: Sequence[Bond], indices: Indices | None = None) -> BondBook:
        """The book of these bonds, in their order."""
        terms = {name: np.array([getattr(b, name) for b in bonds], dtype=t) for name, t in _TERMS.items()}
        return cls(pd.DataFrame(terms), schedules(bonds), indices or Indices())

    def to_bundle(self) -> FrozenBonds:
        """Entries to add to a run's inputs."""
        indices = self.indices.to_frame()
        return {"bond_terms": self.terms, "bond_periods": self.periods, "bond_indices": indices}

    @classmethod
    def from_bundle(cls, inputs: Mapping[str, Any]) -> BondBook:
        """The book that `to_bundle` froze."""
        indices = Indices.from_frame(inputs["bond_indices"])
        return cls(inputs["bond_terms"], inputs["bond_periods"], indices, inputs.get("edition"))

    def __len__(self) -> int:
        return len(self.codes)

    def locate(self, codes: Iterable[str]) -> Ints:
        """The position of each code in the book, or -1."""
        return self._positions.get_indexer(pd.Index(list(codes), dtype=object)).astype(np.int64)

    def flows(self, days: Any, which: ArrayLike | None = None, coupon: ArrayLike | None = None) -> CashFlows:
        """The payments after each settlement day; a coupon due on that day is not included.

        `coupon`, one a row, replaces the rate of every period, as VM 12 needs.
        """
        rows = self._rows(days, which)
        maturity, stop = self._horizon(rows)
        row, place = spread_out(np.where(rows.alive, stop - rows.current, 0))
        period = rows.current[row] + place
        if coupon is None:
            rate = self._rates(rows, row, period)
        else:
            rate = np.broadcast_to(np.asarray(coupon, dtype=float), len(rows.day))[row]
        good = rows.alive.copy()
        good[row[np.isnan(rate)]] = False
        if not good.all():
            kept = good[row]
            row, place, period, rate = row[kept], place[kept], period[kept], rate[kept]

        convention = self._convention[rows.bond]
        today = Marks.of(rows.day, convention)
        day, length = self._end[period], self._length[period]
        time = today[row].years_to(self._ends[period], convention[row])
        share = self._outstanding[period] / self._outstanding[rows.current][row]
        principal = self._principal[period] * (100 / self._outstanding[rows.current])[row]

        last = (np.cumsum(np.bincount(row, minlength=len(good))) - 1)[good]
        principal[last] = 100 * share[last]
        early = last[day[last] > maturity[good]]  # an offer inside a period ends it
        if len(early):
            day[early] = maturity[row[early]]
            length[early] = year_fraction(self._start[period[early]], day[early], convention[row[early]])
            time[early] = year_fraction(rows.day[row[early]], day[early], convention[row[early]])
        if BOND_DATES.applies(self.edition):
            self._count_by_periods(time, rows, row, period, day)
        coupons = 100 * rate * length * share
        simple = last[self._is(CouponKind.DISCOUNT, rows.bond[good])]  # P = 100 / (1 + Y t), BM 10
        length[simple] = time[simple]

        coupon_rate = np.full(len(good), np.nan)
        coupon_rate[good] = rate[place == 0]
        elapsed = np.maximum(self._starts[rows.current].years_to(today, convention), 0.0)
        settled = self._is(CouponKind.FIXED, rows.bond) | self._is(CouponKind.DISCOUNT, rows.bond)
        return CashFlows(
            codes=self.codes[rows.bond],
            settlement=rows.day,
            period_start=self._start[rows.current],
            maturity=np.where(good, maturity, as_days(None)),
            face=np.where(good, self._face[rows.bond] * self._outstanding[rows.current] / 100, np.nan),
            coupon_rate=coupon_rate,
            projected=np.isnan(self._known[rows.current]) & ~settled & ~self._in_fixed_part(rows),
            accrued=100 * coupon_rate * elapsed,
            failures={int(at): self._failure(rows, at) for at in np.flatnonzero(~good)},
            row=row,
            day=day,
            rate=rate,
            coupon=coupons,
            principal=principal,
            length=np.maximum(length, SHORTEST_PERIOD),
            time=time,
        )

    def yields(self, days: Any, which: ArrayLike, clean_prices: ArrayLike) -> Yields:
        """`flows(days, which).yields(clean_prices)` in bounded memory, for any number of deals or days."""
        days, bonds, prices = np.broadcast_arrays(as_days(days), np.asarray(which), np.asarray(clean_prices))
        values, failures = np.empty(len(bonds)), dict[int, Message]()
        for first in range(0, len(bonds), ROWS_AT_ONCE):
            part = slice(first, first + ROWS_AT_ONCE)
            solved = self.flows(days[part], bonds[part]).yields(prices[part])
            values[part] = solved.values
            failures |= {first + row: reason for row, reason in solved.failures.items()}
        return Yields(values, failures)

    def maturities(self, days: Any, which: ArrayLike | None = None) -> Days:
        """Each row's maturity, a perpetual's as BM 15 assumes it; NaT once the bond is redeemed."""
        rows = self._rows(days, which)
        return np.where(rows.alive, self._horizon(rows)[0], as_days(None))

    def _rows(self, days: Any, which: ArrayLike | None) -> _Rows:
        bond = np.arange(len(self)) if which is None else np.atleast_1d(np.asarray(which, dtype=np.int64))
        if (bond < 0).any():
            raise LookupError("A row names a bond that is not in the book.")
        day, bond = np.broadcast_arrays(as_days(days), bond)
        current = np.searchsorted(self._keys, _keys(bond, day), side="right")
        stop = self._stop[bond]
        alive = (current < stop) & ~np.isnat(day)
        current = np.where(alive, current, stop - 1)
        unscheduled = self._outdated[bond] | (self._starts_late[current] & (day < self._start[current]))
        return _Rows(bond, day, current, alive & ~unscheduled, unscheduled)

    def _horizon(self, rows: _Rows) -> tuple[Days, Ints]:
        """Each row's maturity, and the position after its last period. BM 15."""
        stop = self._stop[rows.bond]
        final = self._end[stop - 1]
        perpetual = self._perpetual[rows.bond]
        if not perpetual.any():
            return final, stop
        offer = self._offer[rows.bond]
        assumed = np.where(offer > rows.day, np.minimum(offer, final), self._end[rows.current])
        maturity = np.where(perpetual, assumed, final)
        return maturity, np.searchsorted(self._keys, _keys(rows.bond, maturity)) + 1

    def _count_by_periods(self, time: Floats, rows: _Rows, row: Ints, period: Ints, day: Days) -> None:
        """Make F_i the periods' lengths less the time accrued. Only 30/360 does not add up so by itself."""
        number = DayCount.THIRTY_360.number
        own = (self._convention[rows.bond] == number) & ~self._is(CouponKind.DISCOUNT, rows.bond)
        at, convention = np.flatnonzero(own[row]), np.asarray(number)
        current, paid = rows.current[row[at]], period[at]
        accrued = self._starts[current].ticks_to(Marks.of(rows.day[row[at]], convention), convention)
        last = self._starts[paid].ticks_to(Marks.of(day[at], convention), convention)
        ticks = self._ticks_before[paid] - self._ticks_before[current] + last - accrued
        time[at] = ticks / TICKS_A_YEAR[number]

    def _rates(self, rows: _Rows, row: Ints, period: Ints) -> Floats:
        """K_i of each payment: the announced rate, else the one that its kind of coupon assumes."""
        bond, margin = rows.bond, self._margin[rows.bond]
        assumed, always = self._coupon[bond], self._in_fixed_part(rows)
        assumed[self._is(CouponKind.DISCOUNT, bond)] = 0.0
        inflation = self._is(CouponKind.INFLATION, bond)
        assumed[inflation] = margin[inflation] + self.indices.inflation.on(rows.day[inflation])
        tonia = self._is(CouponKind.TONIA, bond) & rows.alive
        lagged, tonia = tonia & ~np.isnan(self._lag[bond]), tonia & np.isnan(self._lag[bond])
        if lagged.any():
            start, lag = self._start[rows.current[lagged]], self._lag[bond[lagged]].astype(np.int64)
            day = np.maximum(rows.day[lagged], start)
            assumed[lagged] = lagged_coupon(self.indices, start, day, lag, margin[lagged])
        for number in np.unique(self._convention[bond[tonia]]):
            own = tonia & (self._convention[bond] == number)
            start, end = self._start[rows.current[own]], self._end[rows.current[own]]
            day = np.maximum(rows.day[own], start)
            found = tonia_coupon(self.indices, start, end, day, list(DayCount)[number])
            assumed[own] = margin[own] + found.resulting

        known = self._known[period]
        repeats = self._is(CouponKind.FLOATING, bond) | self._is(CouponKind.MIXED, bond)
        if repeats.any():
            known = np.where(repeats[row], self._last_known[period], known)
        return np.where(np.isnan(known) | always[row], assumed[row], known)

    def _is(self, kind: CouponKind, bond: Ints) -> Bools:
        return self._kind[bond] == _KINDS[kind]

    def _in_fixed_part(self, rows: _Rows) -> Bools:
        return self._is(CouponKind.MIXED, rows.bond) & ~(self._fixed_until[rows.bond] <= rows.day)

    def _failure(self, rows: _Rows, at: int | np.integer) -> Message:
        bond = rows.bond[at]
        code, day = self.codes[bond], rows.day[at].item()
        if rows.unscheduled[at]:
            return msg(
                "The schedule of %(code)s does not run from %(day)s to its maturity.", code=code, day=day
            )
        if not rows.alive[at]:
            return msg("%(code)s has no payments left after %(day)s.", code=code, day=day)
        if self._kind[bond] == _KINDS[CouponKind.INFLATION]:
            return msg("The coupon of %(code)s needs an inflation figure by %(day)s.", code=code, day=day)
        if not np.isnan(lag := self._lag[bond]):
            first = (self._start[rows.current[at]] - int(lag)).item()
            return msg("The coupon of %(code)s needs TONIA from %(day)s on.", code=code, day=first)
        if self._kind[bond] == _KINDS[CouponKind.TONIA]:
            return msg(
                "The coupon of %(code)s needs TONIA from %(day)s on, and a National Bank note yield.",
                code=code,
                day=self._start[rows.current[at]].item(),
            )
        return msg("No coupon rate of %(code)s is known for %(day)s.", code=code, day=day)


@dataclass(frozen=True)
class _Rows:
    """Bonds on settlement days, each with its current period."""

    bond: Ints
    day: Days
    current: Ints
    alive: Bools
    unscheduled: Bools  # the given schedule does not run from this day to the maturity


def _keys(bond: Ints, days: Days) -> Ints:
    """Numbers that sort by bond and then by day, so that one search serves every bond."""
    return (bond.astype(np.int64) << 32) + np.clip(days.astype(np.int64), -(2**30), 2**30)
