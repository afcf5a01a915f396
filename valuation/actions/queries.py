"""The corporate actions on record, in the form that `valuation.formulas.actions` takes."""

from collections.abc import Mapping
from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
from django.db.models import QuerySet

from core.bulk import read_frame
from core.numbers import Floats, round_half_up
from marketdata.formulas.calendar import as_days
from marketdata.history.queries import split_rows
from marketdata.instruments.models import TENGE
from marketdata.instruments.queries import Selection, selected
from marketdata.reference.models import Reference
from marketdata.reference.queries import series_rows
from valuation.bonds.models import BondTerms
from valuation.bonds.queries import FEW_CODES, bonds_on, indices
from valuation.formulas.actions import COLUMNS, between, bond_payments
from valuation.formulas.bonds import BondBook
from valuation.formulas.rounding import PERCENT_PRICE_PLACES
from valuation.prices.models import SettlementPrice
from valuation.prices.queries import in_own_units, last_prices
from valuation.rates.queries import central_rate_history


def actions(
    after: date, until: date, codes: Selection = None, *, known_on: date | None = None
) -> pd.DataFrame:
    """The splits and bond payments later than `after` and up to `until`. `codes` only saves work.

    Coupons, price modes and exchange rates are those of `known_on`, by default `until`.
    """
    splits = split_rows(until)
    splits = splits[splits["date"] > pd.Timestamp(after)].assign(paid=0.0, paid_as_quoted=0.0)
    parts = [
        part[COLUMNS] for part in (splits, _payments(after, until, codes, known_on or until)) if len(part)
    ]
    found = pd.concat(parts or [splits[COLUMNS]]).astype({"instrument": object, "date": "datetime64[s]"})
    return found.sort_values(["date", "instrument"], ignore_index=True)


def in_units_of(rows: QuerySet[SettlementPrice], day: date) -> pd.Series:
    """By code, the price of each row in the units of a later `day`. A security has at most one row."""
    frame = read_frame(rows, "instrument__code", "date", "price", "ratio", "paid")
    codes = frame["instrument__code"].tolist()
    found = actions(frame["date"].min().date(), day, codes) if codes else None
    prices = between(found, codes, frame["date"], day).applied(in_own_units(frame))
    return pd.Series(prices, pd.Index(codes, name="instrument"))


def standing_prices(set_for: Mapping[str, tuple[Decimal, date]], day: date) -> dict[str, Decimal | None]:
    """The Committee's prices in the units of `day`, given each with the first day of its term.

    None stands for one of which nothing is left, or whose bond has made a payment that is not known.
    """
    prices: dict[str, Decimal | None] = {code: price for code, (price, _first) in set_for.items()}
    if not prices:
        return prices
    firsts = [first for _price, first in set_for.values()]
    since = between(actions(min(firsts), day, list(prices)), prices, firsts, day)
    restated = since.applied([float(price) for price, _first in set_for.values()])
    changed = {code: restated[at] for at, code in enumerate(prices) if since.changes[at]}
    rows = last_prices(selected(codes=changed), day).values_list("instrument__code", "in_percent", "places")
    places = {code: PERCENT_PRICE_PLACES if in_percent else own for code, in_percent, own in rows}
    for code, price in changed.items():
        rounded = round_half_up(price, places.get(code, 2)) if price > 0 else None
        prices[code] = rounded or None
    return prices


def _payments(after: date, until: date, codes: Selection, known_on: date) -> pd.DataFrame:
    terms = BondTerms.objects.filter(issue_date__lt=until).exclude(maturity__lte=after)
    if codes is not None and len(codes) <= FEW_CODES:
        terms = terms.filter(instrument__code__in=list(codes))
    paying = [
        (bond, provisions)
        for bond, provisions in bonds_on(known_on, terms)
        if not bond.clean or any(period.principal for period in bond.periods[:-1])
    ]
    if not paying:
        return pd.DataFrame()
    book = BondBook.of([bond for bond, _provisions in paying], indices(after, known_on))
    found = bond_payments(book, after, until, [bond.code for bond, its in paying if its.capitalising])
    eves = np.minimum(as_days(found["date"]) - 1, np.datetime64(known_on))
    return found.assign(paid=found["paid_as_quoted"] * _exchange_rates(found["currency"], eves))


def _exchange_rates(currencies: pd.Series, days: np.ndarray) -> Floats:
    """Each day's central rate, else the National Bank's, else the last before it. 1 where none is needed."""
    rates = np.where(currencies.isin(["", TENGE]), 1.0, np.nan)
    if not np.isnan(rates).any():
        return rates
    first, last = days.min().item() - timedelta(1), days.max().item()
    official = series_rows(Reference.OFFICIAL_RATE, first, last).set_axis(
        ["instrument", "date", "price"], axis=1
    )
    parts = [part for part in (official, central_rate_history(first, last, carry_in=True)) if len(part)]
    for code, known in (
        pd.concat(parts or [official]).sort_values("date", kind="stable").groupby("instrument")
    ):
        own = (currencies == code).to_numpy()
        latest = np.searchsorted(as_days(known["date"]), days[own], side="right") - 1
        rates[own] = known["price"].to_numpy()[np.maximum(latest, 0)]
    return rates
