"""The checks of securities' settlement prices: Move, Placeholder and Disagreement."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from core.bulk import read_frame
from core.i18n import msg
from core.numbers import round_half_up, to_decimal
from marketdata.instruments.models import TENGE, Kind
from riskparams.catalogue import Market
from riskparams.daily.queries import run_kind
from riskparams.daily.results import BoundKind, Quoted
from riskparams.safeguards.examining import Examination, Found
from riskparams.safeguards.models import Check
from riskparams.safeguards.observed import last_observed
from riskparams.safeguards.thresholds import NOISE, moved
from valuation.actions.queries import actions, in_units_of
from valuation.formulas.actions import between
from valuation.formulas.price_rules import PLACEHOLDER_RULES, Rule
from valuation.prices.models import SettlementPrice
from valuation.prices.runs import SETTLEMENT_PRICES
from valuation.rates.queries import conversion_rates


def brief(number: float) -> Any:
    """A number for a sentence, without the digits that a conversion leaves."""
    return to_decimal(float(f"{number:.8g}"))


def move(
    subject: Any,
    before: float,
    after: float,
    limit: float,
    key: str = "",
    imports: Sequence[int] | None = None,
    **about: Any,
) -> Found:
    """The finding of a price or an exchange rate that has moved too far."""
    message = msg(
        "%(subject)s has moved from %(before)s to %(after)s, by %(move)s percent. The limit is %(limit)s.",
        subject=subject,
        before=brief(before),
        after=brief(after),
        move=round_half_up((after / before - 1) * 100, 1) if before else "∞",
        limit=brief(limit * 100),
    )
    return Found(Check.MOVE, subject, message, key or f"move {subject} {before:g} {after:g}", about, imports)


def moves(exam: Examination) -> Iterator[Found]:
    """A price against the last published one, or failing that against the last close or deal."""
    if (prices := _prices(exam)) is None:
        return
    prices = prices[prices["price"].notna() & ~prices["overridden"]]
    before = _published_before(exam, prices)
    unknown = before.index[before.isna() & ~prices["rule"].isin(PLACEHOLDER_RULES)]
    before = before.fillna(_known(exam, prices.loc[unknown], exam.day - timedelta(1), earlier=True)["price"])
    limits = exam.move_limits(Market.STOCK, prices.index)
    for code in prices.index[moved(before, prices["price"], limits)]:
        yield move(code, before[code], prices["price"][code], limits[code], instrument=code)


def placeholders(exam: Examination) -> Iterator[Found]:
    """The default of 100 or 0.01, where something better is known or a share has it."""
    if (prices := _prices(exam)) is None:
        return
    prices = prices[prices["rule"].isin(PLACEHOLDER_RULES) & ~prices["overridden"] & prices["price"].notna()]
    listed = exam.instruments.reindex(prices.index)
    bare = (prices["rule"] == Rule.MINIMUM) & (listed["kind"] != Kind.BOND)
    for code in prices.index[bare]:
        message = msg("%(code)s has no data, and gets the minimum price of 0.01.", code=code)
        yield Found(Check.PLACEHOLDER, code, message, about={"instrument": code})
    prices = prices[listed["t_plus"].eq(True) & ~bare]
    known = _known(exam, prices, exam.day, earlier=True)
    for row in _outside(known, _security_corridors(exam, prices)):
        message = msg(
            "%(code)s gets the placeholder %(price)s, but was at %(known)s on %(day)s.",
            code=row.Index,
            price=brief(prices["price"][row.Index]),
            known=brief(row.price),
            day=row.date.date(),
        )
        yield Found(Check.PLACEHOLDER, row.Index, message, about={"instrument": row.Index})


def disagreements(exam: Examination) -> Iterator[Found]:
    """The day's own close or last deal outside the new corridor, unless the Committee set the price."""
    prices = _prices(exam)
    others = [market for market in (Market.FX, Market.DERIVATIVES) if exam.results(run_kind(market))]
    if prices is None and not others:
        return
    seen = last_observed(exam.day)
    decided = exam.values(Market.DERIVATIVES).by_instrument("settlement_price") if others else {}
    free = seen[~seen["instrument"].isin(list(decided))].set_index("instrument")
    pairs = [(free, _corridors(exam, market)) for market in others]
    if prices is not None:
        real = prices[~prices["overridden"] & ~prices["rule"].isin(PLACEHOLDER_RULES)]
        pairs.append((_comparable(exam, seen, real), _security_corridors(exam, real)))
    for observed, corridors in pairs:
        for row in {row.Index: row for row in _outside(observed, corridors)}.values():
            message = msg(
                "%(code)s traded at %(price)s, outside its new corridor from %(low)s to %(high)s.",
                code=row.Index,
                **{name: brief(getattr(row, name)) for name in ("price", "low", "high")},
            )
            yield Found(Check.DISAGREEMENT, row.Index, message, about={"instrument": row.Index})


def _prices(exam: Examination) -> pd.DataFrame | None:
    results = exam.results(SETTLEMENT_PRICES.name)
    return results["prices"].set_index("instrument") if results and len(results["prices"]) else None


def _published_before(exam: Examination, prices: pd.DataFrame) -> pd.Series:
    """The last public prices in today's units. When a Committee price ends, the nearer of it and its own."""
    real = SettlementPrice.objects.filter(run=exam.before(SETTLEMENT_PRICES.name), price__isnull=False)
    real = real.exclude(rule__in=PLACEHOLDER_RULES, overridden=False)
    names = ("instrument__code", "price", "calculated", "in_percent", "tenge_price")
    rows = read_frame(real, *names).set_index(names[0]).reindex(prices.index)
    before = in_units_of(real, exam.applies_on).reindex(prices.index).astype(float)
    calculated = before * rows["calculated"] / rows["price"]
    before = before.mask((calculated - prices["price"]).abs() < (before - prices["price"]).abs(), calculated)
    other_mode = rows["in_percent"].notna() & (rows["in_percent"] != prices["in_percent"])
    return before.mask(other_mode, rows["tenge_price"] * prices["price"] / prices["tenge_price"])


def _known(exam: Examination, prices: pd.DataFrame, day: date, *, earlier: bool) -> pd.DataFrame:
    """By code, the latest `price` that was observed by `day`, and its `date`."""
    seen = _comparable(exam, last_observed(day, prices.index.tolist(), earlier=earlier), prices)
    return seen.sort_values("date", kind="stable").groupby(level=0).last()


def _comparable(exam: Examination, seen: pd.DataFrame, prices: pd.DataFrame) -> pd.DataFrame:
    """Observations by code, in the settlement prices' units: after splits and payments, and in tenge."""
    seen = seen[seen["instrument"].isin(prices.index)].set_index("instrument")
    own = prices.reindex(seen.index)
    in_percent = own["in_percent"].to_numpy(bool)
    is_bond = (exam.instruments["kind"].reindex(seen.index) == Kind.BOND).to_numpy()
    usable = in_percent | ~is_bond | seen["is_deal"].to_numpy(bool)  # a close lacks the accrued interest
    seen, in_percent = seen[usable].astype({"price": float}), in_percent[usable]
    if seen.empty:
        return seen
    foreign = ~in_percent & (seen["currency"] != TENGE).to_numpy()
    rates = seen["currency"].map(conversion_rates(exam.day)).to_numpy(float) if foreign.any() else 1.0
    codes = seen.index.tolist()
    since = actions(seen["date"].min().date(), exam.applies_on, set(codes), known_on=exam.day)
    quoted = seen["price"].to_numpy() * np.where(foreign, rates, 1.0)
    return seen.assign(price=between(since, codes, seen["date"], exam.applies_on).applied(quoted))


def _corridors(exam: Examination, market: Market) -> pd.DataFrame:
    """By code, the widest `low` and `high` over the settlement days, in the units of the price."""
    results = exam.results(run_kind(market))
    bounds = results.get("bounds")
    if bounds is None or bounds.empty:
        return pd.DataFrame(columns=["low", "high"], dtype=float)
    bounds = bounds[bounds["kind"] == BoundKind.PRICE.value]
    if market is Market.STOCK:
        own = bounds["instrument"].map(results["figures"].set_index("instrument")["currency"])
        bounds = bounds[bounds["currency"] == own]
    if "unit" in bounds:
        bounds = bounds[bounds["unit"] != Quoted.RATE.value]
    return bounds.groupby("instrument").agg(low=("low", "min"), high=("high", "max"))


def _security_corridors(exam: Examination, prices: pd.DataFrame) -> pd.DataFrame:
    """A valuation by itself has no corridors, so the limit of a move stands in for them."""
    if exam.results(run_kind(Market.STOCK)):
        return exam.once("corridors", Market.STOCK, lambda: _corridors(exam, Market.STOCK))
    reach = prices["price"] * exam.move_limits(Market.STOCK, prices.index)
    return pd.DataFrame({"low": prices["price"] - reach, "high": prices["price"] + reach})


def _outside(seen: pd.DataFrame, corridors: pd.DataFrame) -> list[Any]:
    both = seen.join(corridors, how="inner")
    price = both["price"].astype(float)
    slack = NOISE * price.abs()
    return list(both[(price < both["low"] - slack) | (price > both["high"] + slack)].itertuples())
