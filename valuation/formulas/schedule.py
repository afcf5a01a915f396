"""Coupon schedules, generated for many bonds at once or checked when they are given."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from core.i18n import Message, msg
from core.numbers import Bools, Days, Ints
from valuation.formulas.bond_terms import FREQUENCIES, Bond, CouponKind, Period
from valuation.formulas.daycount import as_days

PERPETUAL_YEARS = 100


def add_months(days: Days, months: Ints | int, at_month_end: Bools | bool = False) -> Days:
    """The same day of the month; or the month's last day, when it is shorter or `at_month_end`."""
    month = days.astype("datetime64[M]")
    target = month + months
    last = as_days(target + 1) - 1
    return np.where(at_month_end, last, np.minimum(as_days(target) + (days - month), last))


def out_of_step(bonds: Sequence[Bond]) -> list[str]:
    """The bonds with an odd period that nothing places: it is taken to be the first, and may be the last."""
    unsettled = [
        bond
        for bond in bonds
        if bond.maturity
        and bond.kind != CouponKind.DISCOUNT
        and bond.frequency in FREQUENCIES
        and not (bond.periods or bond.first_coupon_date)
    ]
    issued, matures = (as_days([getattr(b, name) for b in unsettled]) for name in ("issue_date", "maturity"))
    months, step = _months(issued, matures), np.array([12 // b.frequency for b in unsettled], np.int64)
    same_day = (add_months(matures, -months) == issued) | (add_months(issued, months) == matures)
    regular = (months % step == 0) & (same_day | (_is_month_end(issued) & _is_month_end(matures)))
    return list(dict.fromkeys(bond.code for bond, fits in zip(unsettled, regular, strict=True) if not fits))


def _is_month_end(days: Days) -> Bools:
    return np.asarray(_months(days, days + 1) > 0)


def _months(first: Days, last: Days) -> Ints:
    return np.asarray(last.astype("datetime64[M]") - first.astype("datetime64[M]")).astype(np.int64)


def spread_out(counts: Ints) -> tuple[Ints, Ints]:
    """For counts [2, 3]: the owners [0, 0, 1, 1, 1] and the places among their own [0, 1, 0, 1, 2]."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def schedules(bonds: Sequence[Bond]) -> pd.DataFrame:
    """Every bond's periods in order: `bond` (its position), `start`, `end`, `rate`, `principal`.

    `rate` is NaN until it is announced. The last period repays whatever the earlier ones left.
    """
    own = np.array([bool(bond.periods) and bond.kind != CouponKind.DISCOUNT for bond in bonds], dtype=bool)
    parts = [_generated(bonds, np.flatnonzero(~own)), _given(bonds, np.flatnonzero(own))]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    periods = pd.DataFrame(columns).sort_values("bond", kind="stable", ignore_index=True)
    last = ~periods["bond"].duplicated(keep="last")
    repaid_earlier = periods["principal"].mask(last, 0.0).groupby(periods["bond"]).transform("sum")
    periods["principal"] = periods["principal"].mask(last, 100.0 - repaid_earlier)
    return periods


def _generated(bonds: Sequence[Bond], positions: Ints) -> dict[str, np.ndarray]:
    """Back from maturity and cut at the issue date, or on from the first coupon and cut at maturity.

    A perpetual's dates keep step with its offer date. Between two month ends, all dates are month ends.
    """
    chosen = [bonds[position] for position in positions]
    issued = as_days([bond.issue_date for bond in chosen])
    anchor = as_days([bond.maturity or bond.offer_date or bond.issue_date for bond in chosen])
    first = as_days([bond.first_coupon_date for bond in chosen])
    perpetual = np.array([bond.maturity is None for bond in chosen], dtype=bool)
    discount = np.array([bond.kind == CouponKind.DISCOUNT for bond in chosen], dtype=bool)
    month_ends = _is_month_end(issued) & _is_month_end(anchor) & (anchor > issued)
    final = add_months(anchor, np.where(perpetual, 12 * PERPETUAL_YEARS, 0), month_ends)
    frequency = np.array([bond.frequency or 1 for bond in chosen], dtype=np.int64)
    step = np.where(discount, _months(issued, final) + 1, 12 // frequency)
    at = np.flatnonzero(~np.isnat(first))
    anchor[at], month_ends[at] = _anchors(first[at], anchor[at], issued[at], step[at])

    earliest, latest = -(_months(issued, anchor) // step), _months(anchor, final) // step + 1
    owner, place = spread_out(latest - earliest + 1)
    months = (earliest[owner] + place) * step[owner]
    start, end = (add_months(anchor[owner], months - back, month_ends[owner]) for back in (step[owner], 0))
    kept = (end > issued[owner]) & ~(end < first[owner]) & (start < final[owner])
    start = np.where(start < first[owner], issued[owner], np.maximum(start, issued[owner]))
    end = np.minimum(end, final[owner])
    return {
        "bond": positions[owner][kept],
        "start": start[kept],
        "end": end[kept],
        "rate": np.full(kept.sum(), np.nan),
        "principal": np.zeros(kept.sum()),
    }


def _anchors(first: Days, matures: Days, issued: Days, step: Ints) -> tuple[Days, Bools]:
    """A day in step with each first coupon, and whether the coupons fall at month ends.

    Maturity or the issue is preferred, since a first coupon on 28 February does not tell the usual day.
    """
    anchor, month_ends = first, np.zeros(len(first), bool)
    for day in (issued, matures):
        months, at_end = _months(day, first), _is_month_end(day) & _is_month_end(first)
        fits = (months % step == 0) & (add_months(day, months, at_end) == first)
        anchor, month_ends = np.where(fits, day, anchor), np.where(fits, at_end, month_ends)
    return anchor, month_ends


def _given(bonds: Sequence[Bond], positions: Ints) -> dict[str, np.ndarray]:
    periods = [period for position in positions for period in bonds[position].periods]
    return {
        "bond": np.repeat(positions, [len(bonds[position].periods) for position in positions] or 0),
        "start": as_days([period.start for period in periods]),
        "end": as_days([period.end for period in periods]),
        "rate": np.array([period.rate for period in periods], dtype=float),
        "principal": np.array([period.principal for period in periods], dtype=float),
    }


def schedule_faults(bond: Bond, periods: Sequence[Period]) -> list[tuple[int, Message]]:
    """What makes a given schedule impossible, each with the position of the period at fault."""
    if bond.kind == CouponKind.DISCOUNT:
        return [(0, msg("A discount bond has no coupon."))]
    faults = [
        (place, msg("The period ends on %(end)s, not after its start %(start)s.", end=p.end, start=p.start))
        for place, p in enumerate(periods)
        if p.end <= p.start
    ]
    for place, (before, period) in enumerate(pairwise(periods), start=1):
        if period.start != before.end:
            message = msg(
                "The period starts on %(start)s, but the one before it ends on %(end)s.",
                start=period.start,
                end=before.end,
            )
            faults.append((place, message))
    last = len(periods) - 1
    if bond.maturity and periods[last].end != bond.maturity:
        message = msg(
            "The schedule ends on %(end)s, but the bond matures on %(maturity)s.",
            end=periods[last].end,
            maturity=bond.maturity,
        )
        faults.append((last, message))
    earlier = round(sum(period.principal for period in periods[:last]), 6)
    total = round(earlier + periods[last].principal, 6)
    if earlier >= 100:
        faults.append((last, msg("The face value is fully repaid before the last period.")))
    elif periods[last].principal and total != 100:
        faults.append((last, msg("Repayments add up to %(total)s percent of face, not 100.", total=total)))
    return faults
