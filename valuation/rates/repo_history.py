"""Indicative repo rates of earlier days: as calculated, or else from the repos on record. RM 25.4."""

from collections.abc import Collection
from datetime import date

import numpy as np
import pandas as pd
from django.db.models import F
from django.db.models.functions import Length

from core.bulk import read_frame
from core.numbers import Days, Ints
from marketdata.formulas.calendar import TradingCalendar, as_days
from marketdata.instruments.models import EQUITIES, TENGE
from marketdata.instruments.queries import ids_by_code
from marketdata.reference.models import Reference
from marketdata.reference.queries import series_rows
from marketdata.trading.models import RepoDeal, RepoMode
from valuation.formulas.indexation import Dated
from valuation.formulas.repo import KEY_TENORS, RepoHistory, RepoSample, closing_days, filled_history
from valuation.rates.queries import indicative_repo_rates

WARM_UP_DAYS = 250
"""How far back repos are read. At the usual weights, an EWMA keeps less than a thousandth of older days."""


def samples_of(codes: pd.Series) -> pd.Series:
    """The sample in which each instrument's repos count."""
    is_equity = codes.isin(ids_by_code(EQUITIES))
    return is_equity.map({True: RepoSample.SHARES.value, False: RepoSample.BONDS.value})


def key_days_of(days: Days, calendar: TradingCalendar) -> Ints:
    """`closing_days` of each day, as (days, tenors)."""
    return np.array([closing_days(day, calendar) for day in days.tolist()]).reshape(-1, len(KEY_TENORS))


def tenge_repos(days: Days, wanted: Collection[date], codes: Collection[str] | None = None) -> pd.DataFrame:
    """The tenge auction repos struck and opening on the `wanted` ones of `days`, in order of time.

    The columns are `line` (the day's place among `days`), instrument, term, rate (a fraction) and amount.
    """
    deals = RepoDeal.objects.filter(
        date__in=wanted, mode=RepoMode.AUCTION, currency=TENGE, opens_on=F("date")
    ).order_by("time", Length("number"), "number")
    if codes is not None:
        deals = deals.filter(instrument__code__in=codes)
    rows = read_frame(deals, "date", "instrument__code", "closes_on", "rate", "amount")
    return pd.DataFrame(
        {
            "line": np.searchsorted(days, as_days(rows["date"])),
            "instrument": rows["instrument__code"].astype(str),
            "term": (rows["closes_on"] - rows["date"]).dt.days,
            "rate": rows["rate"] / 100,
            "amount": rows["amount"],
        }
    )


def indicative_history(days: Days, calendar: TradingCalendar) -> dict[str, RepoHistory]:
    """Each sample's rates on these consecutive trading days; NaN until there are any."""
    known = _calculated(days)
    if not np.isnan(known[RepoSample.SHARES].rates).any():
        return known
    longer = calendar.last_days(days[-1].item(), max(len(days), WARM_UP_DAYS))
    known = _calculated(longer)
    repos = tenge_repos(longer, longer[np.isnan(known[RepoSample.SHARES].rates[:, 0])].tolist())
    base = series_rows(Reference.BASE_RATE, longer[0].item(), longer[-1].item())
    filled = filled_history(
        known,
        repos.assign(sample=samples_of(repos["instrument"])),
        key_days_of(longer, calendar),
        Dated.of(base["date"], base["value"] / 100).on(longer),
    )
    last = slice(-len(days), None)
    return {name: RepoHistory(each.uncapped[last], each.rates[last]) for name, each in filled.items()}


def _calculated(days: Days) -> dict[str, RepoHistory]:
    rows = indicative_repo_rates(days[0].item(), days[-1].item())
    rows = rows[np.isin(as_days(rows["date"]), days)]
    found = {}
    for sample in RepoSample:
        own, values = rows[rows["sample"] == sample], np.full((2, len(days), len(KEY_TENORS)), np.nan)
        lines, columns = (
            np.searchsorted(days, as_days(own["date"])),
            np.searchsorted(KEY_TENORS, own["tenor"]),
        )
        values[:, lines, columns] = own[["uncapped", "rate"]].to_numpy(float).T
        found[sample.value] = RepoHistory(*values)
    return found
