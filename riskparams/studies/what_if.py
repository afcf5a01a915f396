"""The whole market's rates, coverage and cost under other parameters, beside today's."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from core.errors import InvalidInput
from core.i18n import msg
from marketdata.instruments.models import EQUITIES, Kind
from riskparams.backtests.loading import TESTED_DAYS, Ground, Part
from riskparams.backtests.scoring import backtest, by_instrument, summarise
from riskparams.backtests.services import Progress
from riskparams.catalogue import CATALOGUE, Market, Parameter, Value, check_relations, parameter, to_text
from riskparams.formulas.backtest import PARAMETERS
from riskparams.formulas.limits import concentration_limit
from riskparams.formulas.quarterly import daily_quantity, minimum_rates
from riskparams.register.snapshot import Snapshot
from riskparams.reviews.history import currency_quantity

COMPARED = ("minimum", "concentration", "limit", "rate", "concentration_rate", "coverage", "average_rate")
COLUMNS = ("today", "new")


def changeable(market: str) -> list[Parameter]:
    """The market's parameters that have a bearing on its margin rates or limits."""
    found = (CATALOGUE[name] for name in PARAMETERS)
    return [each for each in found if market in each.markets and market not in each.fixed_in]


def in_force(values: Snapshot) -> dict[str, str]:
    """The market-wide value of each changeable parameter, as text."""
    found = {each.name: values.value(each.name) for each in changeable(values.market)}
    return {name: to_text(value) for name, value in found.items() if value is not None}


def checked_changes(values: Snapshot, typed: Mapping[str, str]) -> dict[str, str]:
    """Those of the values, as a person typed them, that differ from the ones in force."""
    today = in_force(values)
    for name in typed:
        if parameter(name).name not in today:
            raise InvalidInput(msg("A what-if on this market cannot change %(name)s.", name=name))
    wanted: dict[str, Value] = {
        name: CATALOGUE[name].parse(text) for name, text in {**today, **typed}.items()
    }
    check_relations(wanted)
    changes = {name: to_text(value) for name, value in wanted.items() if to_text(value) != today[name]}
    if not changes:
        raise InvalidInput(msg("These are today's values. Change at least one."))
    return changes


def compare(
    ground: Ground, changes: Mapping[str, str], progress: Progress
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """A row for each instrument under `WhatIfResult`'s names, and the market's summary for both columns."""
    numbers = {name: CATALOGUE[name].to_formula(CATALOGUE[name].load(text)) for name, text in changes.items()}
    today, new = [], []
    for part in ground.parts(ground.depth(TESTED_DAYS, ground.settings.changed(**numbers))):
        if ground.market == Market.FX:
            part.history.panel.quantity[:] = currency_quantity(part.history.panel, ground.calendar)
        today.append(_outcome(ground, part))
        new.append(_outcome(ground, replace(part, settings=part.settings.changed(**numbers))))
        progress(sum(map(len, new)), len(ground.instruments))
    both = {
        name: pd.concat(each, ignore_index=True) for name, each in zip(COLUMNS, (today, new), strict=True)
    }
    rows = {f"{column}_{name}": frame[name] for name in COMPARED for column, frame in both.items()}
    summary = {column: summarise(frame) | _averages(frame) for column, frame in both.items()}
    return pd.DataFrame({"instrument": both["today"]["instrument"], **rows}), summary


def _outcome(ground: Ground, part: Part) -> pd.DataFrame:
    """The backtest, the last day's rate, and what a review on the last day would calculate."""
    fundamentals = part.settings.fundamentals
    panel, others = next(part.history.reviewed(fundamentals.history_days, [len(part.history.panel.days) - 1]))
    replayed, sides = backtest(part)
    assert replayed.concentration is not None
    rates = minimum_rates(panel, others, fundamentals, part.settings.read("margin_floor"))
    limited = part.instruments["kind"].isin([*EQUITIES, Kind.CURRENCY]) & (
        ground.market != Market.DERIVATIVES
    )
    quantity = daily_quantity(panel, fundamentals.history_days, traded_days_only=ground.market == Market.FX)
    quantity[~limited.to_numpy() | np.isnan(rates.volatility.sigma)] = np.nan
    return by_instrument(part, sides).assign(
        minimum=(rates.margin.rate * 100).round(8),
        concentration=(rates.concentration.rate * 100).round(8),
        limit=concentration_limit(quantity, fundamentals.concentration_factor),
        concentration_rate=(
            np.minimum(np.fmax(replayed.concentration[-1], rates.concentration.rate), 1) * 100
        ).round(8),
        rate=(replayed.rate[-1] * 100).round(8),
    )


def _averages(frame: pd.DataFrame) -> dict[str, float | None]:
    means = {name: frame[name].mean() for name in ("minimum", "rate")}
    return {name: None if pd.isna(mean) else float(mean) for name, mean in means.items()}
