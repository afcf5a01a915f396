"""The repo rates that interest-rate risk has not seen: a newcomer's history, or the days without a run."""

from datetime import date

import numpy as np
import pandas as pd

from marketdata.formulas.calendar import TradingCalendar
from riskparams.formulas.stock.inputs import PastRepos, StockState
from riskparams.formulas.stock.repo_rates import has_begun
from valuation.bonds.queries import FEW_CODES
from valuation.formulas.repo import KEY_TENORS
from valuation.rates.repo_history import WARM_UP_DAYS, indicative_history, tenge_repos


def past_repos(
    securities: pd.DataFrame, state: StockState, seen_until: date | None, day: date, calendar: TradingCalendar
) -> PastRepos | None:
    """None if every series goes on from the day before, or no earlier repo is on record."""
    days = calendar.last_days(calendar.previous(day), WARM_UP_DAYS)
    seen = days <= np.datetime64(seen_until or date.min)
    fresh = securities.index[~has_begun(state.get("rates", {}).get(KEY_TENORS[0]), securities.index.tolist())]
    if fresh.empty:
        days, seen = days[~seen], seen[~seen]
    if not len(days):
        return None
    indicative = {name: each.rates for name, each in indicative_history(days, calendar).items()}
    if all(np.isnan(rates).all() for rates in indicative.values()):
        return None
    only = fresh.tolist() if seen.all() and len(fresh) <= FEW_CODES else None
    repos = tenge_repos(days, days.tolist(), only)
    groups = repos.assign(interest=repos["rate"] * repos["amount"]).groupby(["line", "instrument", "term"])
    totals = groups.agg(interest=("interest", "sum"), amount=("amount", "sum"), last=("rate", "last"))
    traded = np.minimum(totals["interest"] / totals["amount"], totals["last"])
    return {
        "days": days,
        "seen": int(seen.sum()),
        "indicative": indicative,
        "traded": pd.Series(traded, name="rate").reset_index(),
    }
