"""Rates that stand far above what the market now calls for. They are listed, and hold nothing.

The preliminary rate has no cap and falls one step at a time, so one bad price can keep it up for years.
"""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from core.i18n import msg
from core.numbers import round_half_up, up
from marketdata.history.queries import load_panel, split_rows
from riskparams.catalogue import Market
from riskparams.daily.queries import run_kind
from riskparams.formulas.step_rule import StepRule
from riskparams.safeguards.examining import Examination, Found
from riskparams.safeguards.models import Check, Finding
from riskparams.safeguards.price_checks import brief
from riskparams.safeguards.thresholds import NOISE
from valuation.prices.queries import price_history
from valuation.rates.queries import central_rate_history

RECENT = timedelta(days=14)
TIMES, POINTS = 2, 0.1
"""Far above means at least this many times the candidate, and this much more."""


def stuck_rates(exam: Examination) -> Iterator[Found]:
    """Of shares and currencies. A bond's candidate also rests on its curve, which its state lacks."""
    for market, kept in ((Market.STOCK, "margins"), (Market.FX, "series")):
        results = exam.results(run_kind(market))
        if not results or (state := results["state"].get(kept)) is None:
            continue
        figures = results["figures"]
        raised = figures[figures["margin_rate"] > figures["min_margin_rate"] + NOISE]
        raised = raised[raised["unit"] == "money"] if "unit" in raised else raised
        state = state[state.index.isin(raised["instrument"]) & (state["preliminary"] >= POINTS)]
        if state.empty:
            continue
        rule = StepRule.for_prices(partial(exam.values(market).array, codes=state.index.tolist()))
        candidate = pd.Series(up(rule.alpha * state["ewma"].to_numpy(), rule.step), state.index)
        for code in state.index[
            state["preliminary"] >= np.maximum(TIMES * candidate, candidate + POINTS) - NOISE
        ]:
            yield _found(exam.day, market, code, state.at[code, "preliminary"], candidate[code])


def _found(day: date, market: Market, code: str, preliminary: Any, candidate: float) -> Found:
    earlier = Finding.objects.filter(
        check_name=Check.STUCK, subject=code, date__range=(day - RECENT, day)
    ).last()
    cause = earlier.about["cause"] if earlier else _largest_move(day, market, code)
    message = msg(
        "The preliminary rate of %(code)s is %(rate)s percent, while its volatility calls for %(candidate)s. "
        "Its largest move was %(move)s percent, on %(day)s.",
        code=code,
        rate=brief(preliminary * 100),
        candidate=brief(candidate * 100),
        move=round_half_up(cause[1] * 100, 1),
        day=date.fromisoformat(cause[0]),
    )
    return Found(
        Check.STUCK, code, message, about={"instrument": code, "market": market.value, "cause": cause}
    )


def _largest_move(day: date, market: Market, code: str) -> tuple[str, float]:
    """The day and size of the largest change in the imported or the published prices, after splits."""
    panel = load_panel(None, day, codes=[code])
    imported = pd.Series(panel.price[:, 0], pd.DatetimeIndex(panel.days)) if panel.price.size else pd.Series()
    rows = central_rate_history(None, day) if market is Market.FX else price_history(None, day, [code])
    published = rows[rows["instrument"] == code].set_index("date")["price"]
    splits = split_rows(day)
    split_days = splits.loc[splits["instrument"] == code, "date"]
    moves = pd.concat(
        [imported.dropna().pct_change(), published.pct_change().drop(split_days, errors="ignore")]
    )
    moves = moves.astype(float).dropna()
    if moves.empty:
        return day.isoformat(), 0.0
    at = int(np.argmax(np.abs(np.log1p(moves.to_numpy())).round(6)))
    return moves.index[at].date().isoformat(), float(moves.iloc[at])
