"""Freezing what a day's central rates and indicative repo rates read."""

from collections.abc import Collection
from datetime import date, time

import numpy as np
import pandas as pd

from core.errors import InvalidInput
from core.i18n import msg
from marketdata.formulas.calendar import TradingCalendar
from marketdata.instruments.models import FX_CLOSE, TENGE, Instrument, Kind
from marketdata.instruments.queries import selected
from marketdata.reference.models import Reference
from marketdata.reference.queries import value_on
from marketdata.trading import queries as trading
from valuation.formulas.repo import MEDIAN_DAYS, RepoHistory, RepoSample, closing_days
from valuation.rates.queries import official_rates
from valuation.rates.repo_history import indicative_history, samples_of
from valuation.rates.runs import CentralInputs, EarlierRepoRates, RepoInputs

USUAL_CLOSE = FX_CLOSE
"""The end of trading of an instrument that states none."""


def currencies_on(day: date) -> list[str]:
    """The currencies that have a central rate."""
    return sorted(selected([Kind.CURRENCY]).listed(day).exclude(code=TENGE).values_list("code", flat=True))


def own_closes() -> dict[str, time]:
    """The end of trading of each instrument that states one."""
    return {
        code: at
        for code, at in Instrument.objects.exclude(closes_at=None).values_list("code", "closes_at")
        if at
    }


def minutes_to_close(rows: pd.DataFrame, moments: pd.Series) -> pd.Series:
    """From each row's moment, in Almaty's time, to the end of its instrument's trading on its `date`."""
    closes = {code: _minutes(at) for code, at in own_closes().items()}
    close = rows["instrument"].map(closes).astype(float).fillna(_minutes(USUAL_CLOSE))
    return close - (moments.dt.tz_localize(None) - rows["date"]).dt.total_seconds() / 60


def central_inputs(
    day: date, applies_on: date, short_sale_bans: Collection[str], *, closing_quotes_only: bool = False
) -> CentralInputs:
    """The day's FX spot deals and orders, and the latest official rates up to the day of applying."""
    deals, orders = trading.deals(day, kinds=[Kind.FX_SPOT]), trading.orders(day, kinds=[Kind.FX_SPOT])
    deals["minutes_to_close"] = minutes_to_close(deals, deals["time"])
    if closing_quotes_only:
        placed, removed = (minutes_to_close(orders, orders[name]) for name in ("placed_at", "removed_at"))
        orders = orders[(placed >= 0) & ~(removed > 0)].reset_index(drop=True)
    return {
        "closing_quotes_only": closing_quotes_only,
        "currencies": currencies_on(day),
        "short_sale_bans": sorted(short_sale_bans),
        "official_rates": official_rates(applies_on),
        "deals": deals[["number", "instrument", "time", "minutes_to_close", "mode", "price", "quantity"]],
        "orders": orders[["instrument", "mode", "side", "price"]],
    }


def repo_inputs(day: date, calendar: TradingCalendar) -> RepoInputs:
    """The day's repos, the base rate, and the rates of the five trading days before it."""
    base_rate = value_on(Reference.BASE_RATE, day)
    if base_rate is None:
        raise InvalidInput(msg("Indicative repo rates need the base rate for %(day)s. Import it.", day=day))
    repos = trading.repo_deals(day)
    repos = repos.assign(
        sample=samples_of(repos["instrument"]),
        opens_in=(repos["opens_on"] - repos["date"]).dt.days,
        term=(repos["closes_on"] - repos["date"]).dt.days,
        rate=repos["rate"] / 100,
    )
    earlier = indicative_history(calendar.last_days(calendar.previous(day), MEDIAN_DAYS), calendar)
    return {
        "repos": repos[
            ["number", "instrument", "sample", "currency", "mode", "opens_in", "term", "rate", "amount"]
        ],
        "key_days": closing_days(day, calendar),
        "base_rate": float(base_rate.value) / 100,
        "history": {
            sample.value: _earlier(earlier[sample]) for sample in (RepoSample.SHARES, RepoSample.BONDS)
        },
    }


def _earlier(history: RepoHistory) -> EarlierRepoRates:
    known = ~np.isnan(history.rates[:, 0])
    return {"uncapped": history.uncapped[known], "rates": history.rates[known]}


def _minutes(at: time) -> float:
    return at.hour * 60 + at.minute + at.second / 60
