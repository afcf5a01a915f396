"""From price series on any number of venues to the quarter's minimum rates. RM 10.3-4, 16.3-4, 42.3-4."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Floats, Ints
from marketdata.formulas.series import Series
from riskparams.formulas.limits import (
    LimitRate,
    mean_daily_quantity,
    min_concentration_rate,
    min_margin_rate,
)
from riskparams.formulas.volatility import Fundamentals, Volatility, estimate, price_deviations


@dataclass(frozen=True)
class MinimumRates:
    """One element for each of the Exchange's series. `volatility` is that of the deciding `venue`."""

    volatility: Volatility
    venue: np.ndarray
    margin: LimitRate
    concentration: LimitRate


def minimum_rates(
    exchange: Series,
    others: Series | None,
    fundamentals: Fundamentals,
    floor: ArrayLike = 0.0,
    trace: Trace = SILENT,
) -> MinimumRates:
    """The minimum margin and concentration rates, from the largest volatility over every venue.

    A venue with too few days gives no estimate and takes no part.
    """
    own = trace.among(exchange.instruments)
    volatility = _venue_volatility(exchange, fundamentals, trace)
    venue = np.array(exchange.venues, dtype=object)
    if others is not None and others.instruments:
        elsewhere = _venue_volatility(others, fundamentals, trace)
        for column, owner in enumerate(_owners(exchange, others)):
            sigma = elsewhere.sigma[column]
            if not (np.isnan(sigma) or sigma <= volatility.sigma[owner]):
                venue[owner] = others.venues[column]
                for name, values in vars(volatility).items():
                    values[owner] = getattr(elsewhere, name)[column]

    own.heading(msg("Minimum margin rate"))
    if own and others is not None and trace.subject in others.instruments:
        own.verdict(
            msg("The largest volatility is on %(venue)s.", venue=own.pick(venue)),
            when=~np.isnan(volatility.sigma),
            article="RM 16.3",
        )
    if np.ndim(floor):
        own.parameters("margin_floor")
    margin = min_margin_rate(volatility.sigma, fundamentals, floor, own)
    own.heading(msg("Minimum concentration rate"))
    concentration = min_concentration_rate(
        margin.rate, fundamentals.risk_horizon, fundamentals.liquidation_horizon, own
    )
    return MinimumRates(volatility, venue, margin, concentration)


def daily_quantity(
    series: Series, history_days: int, *, traded_days_only: bool = False, edition: int | None = None
) -> Floats:
    """V_daily of each series. RM 19.1, 44.1."""
    listed = ~np.isnan(series.price)
    return mean_daily_quantity(
        series.quantity, listed, history_days, traded_days_only=traded_days_only, edition=edition
    )


def quantity_elsewhere(
    exchange: Series, others: Series, history_days: int, edition: int | None = None
) -> Floats:
    """The other venues' mean daily quantities added up: grounds for an override, and no more. RM 19.2."""
    total = np.full(len(exchange.instruments), np.nan)
    means = daily_quantity(others, history_days, edition=edition)
    owners = _owners(exchange, others)[~np.isnan(means)]
    total[owners] = 0
    np.add.at(total, owners, means[~np.isnan(means)])
    return total


def _owners(exchange: Series, others: Series) -> Ints:
    column = {code: number for number, code in enumerate(exchange.instruments)}
    return np.array([column[code] for code in others.instruments], dtype=np.int64)


def _venue_volatility(series: Series, fundamentals: Fundamentals, trace: Trace) -> Volatility:
    if trace:  # an instrument may have several columns, and a trace follows one
        for column in np.flatnonzero(np.array(series.instruments) == trace.subject):
            trace.heading(msg("Volatility on %(venue)s", venue=series.venues[column]))
            _estimate(series, slice(column, column + 1), fundamentals, trace.among([str(trace.subject)]))
    return _estimate(series, slice(None), fundamentals, SILENT)


def _estimate(series: Series, columns: slice, fundamentals: Fundamentals, trace: Trace) -> Volatility:
    window = slice(-fundamentals.days_needed, None), columns
    price, high, low = series.price[window], series.high[window], series.low[window]
    deviations = price_deviations(price, fundamentals.risk_horizon, high, low)
    if trace:
        shown = np.flatnonzero(~np.isnan(price[:, 0]))[
            -fundamentals.history_days - fundamentals.risk_horizon :
        ]
        sample = np.arange(len(price))[:, None] >= len(price) - fundamentals.history_days
        cells = (
            series.dates[window],
            price,
            high,
            low,
            series.quantity[window],
            np.where(sample, deviations, np.nan),
        )
        trace.listing(
            msg("Prices and deviations, adjusted for splits"),
            [
                (msg("Date"), Shown.TEXT),
                (msg("Price"), Shown.NUMBER),
                (msg("High"), Shown.NUMBER),
                (msg("Low"), Shown.NUMBER),
                (msg("Quantity"), Shown.NUMBER),
                (msg("Deviation"), Shown.PERCENT),
            ],
            zip(*(each[shown[::-1], 0].tolist() for each in cells), strict=True),
        )
    return estimate(deviations, series.traded[window], fundamentals, trace)
