"""Corporate actions. Each one turns a price P into (P - paid) / ratio, and none is a move of the market.

    a split of one share into n          paid = 0                          ratio = n
    a dirty-price bond's payment         paid = coupon + repayment, money  ratio = 1
    a clean-price bond's repayment       paid = percent of face repaid     ratio = the part of the face left

Actions are a frame in order of date: `instrument`, `date` (the first day at the new price), `ratio`, `paid`
(with money in tenge) and `paid_as_quoted` (with money in the bond's currency). An amount that cannot be known
is NaN.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from core.numbers import Floats
from marketdata.formulas.calendar import as_days
from marketdata.formulas.series import Panel, Series
from valuation.formulas.bonds import BondBook

COLUMNS = ["instrument", "date", "ratio", "paid", "paid_as_quoted"]
AnySeries = TypeVar("AnySeries", bound=Series)


class Restatement(NamedTuple):
    """The effect of any number of actions, for each of some prices."""

    ratio: Floats
    paid: Floats

    def applied(self, prices: ArrayLike) -> Floats:
        """The prices after the actions."""
        return np.subtract(prices, self.paid) / self.ratio

    def undone(self, prices: ArrayLike) -> Floats:
        """The prices before the actions."""
        return np.multiply(prices, self.ratio) + self.paid

    @property
    def changes(self) -> np.ndarray:
        """Which prices the actions change."""
        return (self.ratio != 1) | (self.paid != 0)


def between(
    actions: pd.DataFrame | None, codes: Iterable[str], after: Any, until: Any, amounts: str = "paid"
) -> Restatement:
    """For each code, its actions later than `after` and up to `until`: one day for all, or one for each."""
    rows = pd.DataFrame({"instrument": pd.Series(list(codes), dtype=object)})
    ratio, paid = np.ones(len(rows)), np.zeros(len(rows))
    if actions is not None and len(actions) and len(rows):
        first, last = (np.broadcast_to(as_days(each), len(rows)) for each in (after, until))
        found = rows.reset_index(names="row").merge(actions.astype({"instrument": object}), on="instrument")
        day, row = as_days(found["date"]), found["row"].to_numpy()
        due = found[(day > first[row]) & (day <= last[row])].sort_values("date", kind="stable")
        for at, own_ratio, own_paid in zip(due["row"], due["ratio"], due[amounts], strict=True):
            paid[at] += own_paid * ratio[at]
            ratio[at] *= own_ratio
    return Restatement(ratio, paid)


def bond_payments(book: BondBook, after: date, until: date, capitalising: Iterable[str] = ()) -> pd.DataFrame:
    """The actions of a book's bonds, without `paid`, and with the `currency` of each amount that is money.

    A clean price never held the coupon, and a capitalised coupon stays in a dirty one. The redemption is no
    action, since no price follows it.
    """
    periods, terms = book.periods, book.terms
    bond, end = periods["bond"].to_numpy(), as_days(periods["end"])
    clean, principal = terms["clean"].to_numpy(bool)[bond], periods["principal"].to_numpy()
    pays_coupon = ~clean & ~terms["code"].isin(list(capitalising)).to_numpy()[bond]
    wanted = (end > np.datetime64(after)) & (end <= np.datetime64(until)) & (pays_coupon | (principal > 0))
    due = np.flatnonzero(wanted & periods["bond"].duplicated(keep="last").to_numpy())

    outstanding = (100 - periods.groupby("bond")["principal"].cumsum().to_numpy() + principal)[due]
    flows, face = book.flows(end[due] - 1, bond[due]), terms["face"].to_numpy()[bond[due]]
    coupon = flows.total(np.where(flows.day <= end[due][flows.row], flows.coupon, 0.0)) * outstanding / 100
    repaid = principal[due] / outstanding
    money = (np.where(pays_coupon[due], coupon, 0.0) + principal[due]) * face / 100
    return pd.DataFrame(
        {
            "instrument": book.codes[bond[due]],
            "date": end[due],
            "ratio": np.where(clean[due], 1 - repaid, 1.0),
            "paid_as_quoted": np.where(clean[due], 100 * repaid, money),
            "currency": np.where(clean[due], "", terms["currency"].to_numpy(object)[bond[due]]),
        }
    )


def net_of_payments(series: AnySeries, actions: pd.DataFrame, amounts: str = "paid") -> AnySeries:
    """The series with each payment's fall taken out, as `build_panel` takes out a split's.

    The prices before a payment are scaled by the fall that it makes in the last of them, so every other day's
    relative move stays as it was. A payment that is unknown, or leaves nothing of the price, stays a move.
    """
    payments = actions[(actions[amounts] > 0) & actions["instrument"].isin(series.instruments)]
    if payments.empty:
        return series
    price, high, low = series.price.copy(), series.high.copy(), series.low.copy()
    by_code: Mapping[Any, Any] = payments.groupby("instrument").indices
    days, ratios, paid = as_days(payments["date"]), *payments[["ratio", amounts]].to_numpy(float).T
    for column, code in enumerate(series.instruments):
        for at in by_code.get(code, ()):
            stop = _lines_before(series, column, days[at])
            before = price[stop - 1, column] if stop else np.nan
            if before > paid[at]:
                for values in (price, high, low):
                    values[:stop, column] *= (before - paid[at]) / ratios[at] / before
    return replace(series, price=price, high=high, low=low)


def _lines_before(series: Series, column: int, day: np.datetime64) -> int:
    """How many of a column's lines hold a price from before `day`, those that repeat one included."""
    if isinstance(series, Panel) and series.carried_from[column] >= day:
        return 0
    later = np.flatnonzero(series.traded[:, column] & (series.dates[:, column] >= day))
    return int(later[0]) if len(later) else len(series.price)
