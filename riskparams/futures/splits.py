"""Futures across a split of their share, or of one of their index's."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
from django.db.models import Max, Min, Q

from core.i18n import msg
from marketdata.formulas.calendar import as_days
from marketdata.history.queries import split_ratios
from marketdata.instruments.models import Kind
from marketdata.instruments.queries import selected
from riskparams.catalogue import Market
from riskparams.daily.declaring import Day, Failure
from riskparams.daily.results import Figures
from riskparams.dividends.queries import in_units_of
from riskparams.formulas.futures_day import FuturesInputs

LONGEST_LIFE = timedelta(days=366)
"""How long before its expiry a contract is taken to have been listed, if nothing on record says."""
OLD_TERMS = msg(
    "Its share has split since the contract's terms were set, so it has no figures. Import its new terms as "
    "futures-terms."
)
OLD_PRICE = msg(
    "Its share has split since the Committee's price took effect, so it has no figures. End or "
    "replace that price."
)


def after_splits(inputs: FuturesInputs, day: Day) -> tuple[FuturesInputs, list[Failure]]:
    """The inputs in the units of the day of applying, without the contracts that a split has outdated."""
    prices, held, contracts = inputs["underlyings"], inputs["constituents"], inputs["contracts"]
    overnight = split_ratios(held["instrument"], day.date, day.applies_on)
    last = np.minimum(as_days(contracts["expiry"]), np.datetime64(day.applies_on))
    values = day.snapshot(Market.DERIVATIVES)
    priced_for = [
        found.effective_from if (found := values.find("settlement_price", instrument=code)) else None
        for code in contracts["instrument"]
    ]
    old_terms, old_price = (
        split_ratios(contracts["underlying"], since, last) != 1
        for since in (_terms_set_on(contracts, day.applies_on), priced_for)
    )
    # A contract that expires on the eve of a split is settled in the old units.
    worth = contracts["point_value"] * split_ratios(contracts["underlying"], last, day.applies_on)
    restated: FuturesInputs = {
        **inputs,
        "underlyings": {
            code: float(prices[code] / ratio)
            for code, ratio in zip(prices, split_ratios(prices, day.date, day.applies_on), strict=True)
        },
        "constituents": held.assign(close=held["close"] / overnight, weight=held["weight"] * overnight),
        "dividends": in_units_of(inputs["dividends"], day.applies_on),
        "contracts": contracts.assign(point_value=worth)[~(old_terms | old_price)].reset_index(drop=True),
    }
    return restated, [
        Failure(code, reason)
        for which, reason in ((old_terms, OLD_TERMS), (old_price, OLD_PRICE))
        for code in contracts["instrument"][which]
    ]


def _terms_set_on(contracts: pd.DataFrame, day: date) -> list[date | None]:
    """The day in whose units each contract's terms are; None for one whose underlying has never split.

    That is the day of its latest new terms, else of its listing, else of its first settlement price.
    """
    futures = selected([Kind.FUTURE], contracts["instrument"].tolist())
    futures = futures.filter(pk__in=futures.filter(underlying__splits__isnull=False))
    changed = Max("new_terms__effective_from", filter=Q(new_terms__effective_from__lte=day))
    known = {
        code: since or listed
        for code, since, listed in futures.annotate(since=changed).values_list("code", "since", "listed_on")
    }
    undated = Figures.objects.filter(instrument__code__in=[code for code in known if not known[code]])
    first_priced = dict(undated.values_list("instrument__code").annotate(first=Min("run__as_of")).order_by())
    return [
        known[code] or first_priced.get(code, expiry.date() - LONGEST_LIFE) if code in known else None
        for code, expiry in zip(contracts["instrument"], contracts["expiry"], strict=True)
    ]
