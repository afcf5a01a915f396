"""The market's repo rate on each day and key tenor, from which the review takes its minimums. RM 16.6-9."""

import numpy as np
import pandas as pd
from django.db.models import F, Sum

from core.bulk import read_frame
from marketdata.formulas.calendar import as_days
from marketdata.instruments.models import SECURITIES, TENGE
from marketdata.instruments.queries import t_plus_history
from marketdata.trading.models import RepoDeal, RepoMode
from riskparams.reviews.rates import RateHistory
from riskparams.reviews.sections import Scope
from valuation.formulas.repo import KEY_TENORS, closing_days, weigh_by_tenor


def repo_history(scope: Scope) -> RateHistory:
    """Volume-weighted and uncapped, over the tenge auction repos in securities then in the T+ list.

    A market that has never had a repo has no tenors to review.
    """
    days = scope.days
    repos = RepoDeal.objects.filter(
        mode=RepoMode.AUCTION, currency=TENGE, opens_on=F("date"), instrument__kind__in=SECURITIES
    )
    if not repos.filter(date__lte=scope.as_of).exists():
        return RateHistory(days, [], np.empty((len(days), 0)))
    keys = ("date", "instrument__code", "closes_on")
    totals = repos.filter(date__range=(days[0].item(), days[-1].item())).values(*keys)
    totals = totals.annotate(volume=Sum("amount"), interest=Sum(F("amount") * F("rate") / 100))
    rows = _in_t_plus(read_frame(totals.order_by(*keys), *keys, "volume", "interest"))
    rates, line = (
        np.full((len(days), len(KEY_TENORS)), np.nan),
        {day: at for at, day in enumerate(days.tolist())},
    )
    for _, own in rows.groupby("date"):
        day = own["date"].iloc[0].date()
        if day in line:
            terms, key_days = (own["closes_on"] - own["date"]).dt.days, closing_days(day, scope.calendar)
            rates[line[day]] = weigh_by_tenor(
                terms, own["interest"] / own["volume"], own["volume"], key_days
            )[0][:, 0]
    return RateHistory(days, [("", tenor) for tenor in KEY_TENORS], rates)


def _in_t_plus(rows: pd.DataFrame) -> pd.DataFrame:
    changes = t_plus_history()
    if rows.empty or changes.empty:
        return rows[:0]
    standing = pd.merge_asof(
        pd.DataFrame({"day": as_days(rows["date"]), "code": rows["instrument__code"].astype(str)}),
        pd.DataFrame(
            {
                "day": as_days(changes["effective_from"]),
                "code": changes["instrument"].astype(str),
                "t_plus": changes["t_plus"],
            }
        ),
        on="day",
        by="code",
    )
    return rows[standing["t_plus"].eq(True).to_numpy()]
