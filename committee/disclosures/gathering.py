"""Reading what a disclosure rests on."""

from datetime import date

import numpy as np
import pandas as pd

from audit.runs.models import Run
from audit.runs.services import load_results
from committee.overrides.queries import published_overrides
from core.numbers import Floats
from marketdata.calendar.queries import trading_calendar
from marketdata.instruments.queries import former_codes
from riskparams.backtests.loading import YEAR, Ground
from riskparams.daily.queries import market_runs
from riskparams.daily.results import Figures
from riskparams.formulas.backtest import Side, replay
from riskparams.formulas.disclosure import RISE_DAYS, DisclosureInputs, Tested

FULL_COVER = 100


def quarter_start(day: date) -> date:
    return date(day.year, day.month - (day.month - 1) % 3, 1)


def quarter_of(day: date) -> str:
    return f"{day.year}-Q{(day.month + 2) // 3}"


def gather(market: str, as_of: date) -> DisclosureInputs:
    """The quarter of `as_of`, up to that day."""
    first, calendar = quarter_start(as_of), trading_calendar()
    days = calendar.between(calendar.shift(first, -max(RISE_DAYS) - 1), as_of)
    runs = market_runs(market, published=True).filter(as_of__range=(days[0].item(), as_of))
    rates = {run.as_of: _margin_rates(run) for run in runs}
    table = pd.DataFrame(rates, dtype=float).T.reindex(days.tolist()).sort_index(axis=1)
    volatility = pd.DataFrame({run.as_of: _volatility(run) for run in runs}, dtype=float).T
    return DisclosureInputs(
        first_day=first,
        last_day=as_of,
        tested=_tested(market, as_of),
        days=days,
        codes=table.columns.tolist(),
        margin_rates=table.to_numpy(float),
        volatility=volatility.reindex(index=table.index, columns=table.columns).to_numpy(float),
        overrides=_overrides(market, first, as_of),
    )


def _margin_rates(run: Run) -> pd.Series:
    """Leaving the T+ list is no rise of the model's, so a minimum of 100% takes a day out."""
    rows = Figures.objects.filter(run=run, revision=0, margin_rate__isnull=False)
    found = rows.values_list("instrument__code", "margin_rate", "min_margin_rate")
    return pd.Series({code: float(rate) for code, rate, least in found if least != FULL_COVER}, dtype=float)


def _volatility(run: Run) -> pd.Series:
    """The EWMA in percent. A bond's is its duration times those of its curve and its spread. RM 17.5."""
    state = load_results(run).get("state", {})
    series = state.get("margins" if "margins" in state else "series")
    if series is None:
        return pd.Series(dtype=float)
    present = former_codes()
    read = series.rename(index=present).reindex(columns=["ewma", "duration", "curve_volatility"])
    if "margins" in state:
        is_bond = state["series"]["rules"].rename(index=present).reindex(read.index) == "bond"
        return 100 * read["ewma"].mask(is_bond, read["duration"] * (read["curve_volatility"] + read["ewma"]))
    return 100 * read["ewma"]


def _tested(market: str, as_of: date) -> Tested:
    """The product's backtest, over the year to `as_of`."""
    ground = Ground(market, as_of=as_of, listed_on=as_of)
    totals: Floats = np.zeros(4)
    first_days: list[date] = []
    for part in ground.parts(ground.depth(YEAR)):
        year = replay(part.history, part.settings).last(YEAR)
        totals += [
            year.tested.any(axis=0).sum(),
            year.tested.sum(),
            *(year.breaches(side).sum() for side in Side),
        ]
        first_days += year.days[year.tested.any(axis=1)][:1].tolist()
    instruments, days, long, short = map(int, totals)
    return Tested(
        first_day=min(first_days, default=None),
        instruments=instruments,
        days=days,
        long_breaches=long,
        short_breaches=short,
        confidence=round(100 * ground.settings.fundamentals.confidence, 9),
    )


def _overrides(market: str, first: date, last: date) -> pd.DataFrame:
    """Those in force on any day of the period. Participants' own values are private, and left out."""
    rows = [
        (np.nan if each.size is None else float(each.size), sum(days))
        for each in published_overrides(last)
        if each.item.market == market and not each.item.participant
        if (days := [(end - max(start, first)).days + 1 for start, end in each.spans if end >= first])
    ]
    return pd.DataFrame(rows, columns=["size", "days"], dtype=float)
