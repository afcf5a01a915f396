"""Minimum margin and concentration rates and concentration limits, from a file of prices.

The file has `date` and `price`, and optionally `instrument`, `high`, `low`, `quantity`, `turnover` and
`venue`. The volatility is the largest over the venues; only the Exchange's own volume counts for the limit.
"""

from argparse import ArgumentParser

import numpy as np
import pandas as pd

from core.i18n import msg
from core.numbers import Floats
from kaserisk_site.calc import Request
from marketdata.formulas.gaps import after_restarts, restarts, stale, stale_since
from marketdata.formulas.series import other_venues
from riskparams.formulas.limits import concentration_limit
from riskparams.formulas.quarterly import daily_quantity, minimum_rates, quantity_elsewhere
from riskparams.formulas.volatility import Fundamentals


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--currency",
        action="store_true",
        help="the rules for currencies: no other venues, and only days with trades count for the limit",
    )


def calculate(request: Request) -> pd.DataFrame:
    fundamentals, currency = Fundamentals.read(request.number), request.arguments["currency"]
    prices, days = request.prices(), fundamentals.history_days
    panel = after_restarts(prices.panel, restarts(prices.panel, prices.calendar, days))
    others = other_venues(prices.rows, length=fundamentals.days_needed, end=prices.as_of)
    others = after_restarts(others, restarts(others, prices.calendar, days))
    for code, day in zip(panel.instruments, stale_since(panel, prices.calendar).tolist(), strict=True):
        if day:
            request.note(msg("%(code)s: %(remark)s", code=code, remark=stale(day)))
    rates = minimum_rates(panel, None if currency else others, fundamentals, request.number("margin_floor"))
    volatility, quantity = rates.volatility, daily_quantity(panel, days, traded_days_only=currency)

    thin = np.isnan(volatility.sigma)
    for code, traded in zip(np.compress(thin, panel.instruments), volatility.traded_days[thin], strict=True):
        request.note(
            msg(
                "%(code)s has no estimate: days with data are %(count)s, and min_traded_days is %(needed)s.",
                code=code,
                count=traded,
                needed=fundamentals.min_traded_days,
            )
        )
    for code in np.compress(rates.concentration.capped | rates.margin.capped, panel.instruments):
        request.note(msg("A rate of %(code)s stops at 100 percent.", code=code))

    limit = concentration_limit(np.where(thin, np.nan, quantity), fundamentals.concentration_factor)
    return pd.DataFrame(
        {
            "instrument": panel.instruments,
            "observations": volatility.observations,
            "sigma_stdev": np.where(thin, np.nan, volatility.stdev * 100),
            "sigma_ewma": np.where(thin, np.nan, volatility.ewma * 100),
            "min_margin_rate": _whole(rates.margin.rate * 100),
            "min_concentration_rate": _whole(rates.concentration.rate * 100),
            "concentration_limit": _whole(limit),
            "sigma": volatility.sigma * 100,
            "venue": rates.venue,
            "traded_days": volatility.traded_days,
            "daily_quantity": quantity,
            "daily_quantity_elsewhere": quantity_elsewhere(panel, others, days),
        }
    )


def _whole(values: Floats) -> pd.Series:
    return pd.Series([None if np.isnan(value) else round(value) for value in values], dtype=object)
