"""The day's margin and concentration rates, carried on from the day before. RM 15, 17, 18, 20."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from core.explain import Shown, Trace
from core.i18n import Message, msg
from core.numbers import Bools, Days, Floats, Ints, up
from marketdata.formulas.calendar import as_days
from riskparams.formulas.bond_moves import curve_deviations, z_spreads
from riskparams.formulas.interest_risk import daily_rate_deviations
from riskparams.formulas.margin import (
    Closures,
    MarginRule,
    Margins,
    bond_margin_rates,
    daily_deviations,
    margin_rates,
)
from riskparams.formulas.step_rule import DAILY_LAGS, State
from riskparams.formulas.stock.inputs import (
    MARGIN_LIMITS,
    History,
    Rules,
    StockMarket,
    StockState,
)
from riskparams.formulas.volatility import ewma


@dataclass
class DayMargins:
    """Rates in the order of the run's instruments. A basket has none."""

    limits: Mapping[str, Floats]
    margin_rate: Floats
    concentration_rate: Floats
    states: list[pd.DataFrame] = field(default_factory=list)
    curve_states: dict[str, dict[float, float]] = field(default_factory=dict)
    failures: list[tuple[str, Message]] = field(default_factory=list)


def lacks_minimums(market: StockMarket) -> tuple[Bools, bool]:
    """Which T+ securities have no approved minimums, and whether others have."""
    listed = market.securities["t_plus"].to_numpy() & (
        market.following(Rules.SHARE) | market.following(Rules.BOND)
    )
    lacking = np.isnan(market.parameters["min_margin_rate"] + market.parameters["min_concentration_rate"])
    return listed & lacking, market.inputs["reviewed"] or bool((listed & ~lacking).any())


def margin_limits(market: StockMarket) -> dict[str, Floats]:
    """The four limits: 100% outside the T+ list, 0 for certificates, else as approved. RM 15.5-6.

    A security is also fully covered until its minimums are approved. Before a market's first review, when
    none has any, they count as 0, so that staff can see what the prices alone give.
    """
    lacking, reviewed = lacks_minimums(market)
    covered = ~market.securities["t_plus"].to_numpy() | (lacking & reviewed)
    fixed = [market.following(Rules.BASKET), market.following(Rules.CERTIFICATE), covered]
    return {
        name: np.select(fixed, [np.nan, 0.0, 1.0], np.nan_to_num(market.reader()(name)))
        for name in MARGIN_LIMITS
    }


def _report_limits(market: StockMarket, trace: Trace) -> None:
    is_security = market.following(Rules.SHARE) | market.following(Rules.BOND)
    trace.verdict(
        msg("Outside the T+ list, the minimum and maximum rates are all 100 percent."),
        when=is_security & ~market.securities["t_plus"].to_numpy(),
        article="RM 15.5",
    )
    trace.verdict(
        msg("A clearing certificate's rates are 0."),
        when=market.following(Rules.CERTIFICATE),
        article="RM 15.6",
    )


def day_margins(market: StockMarket, trace: Trace) -> DayMargins:
    """Run each instrument's unseen days through the margin engine, and keep the last."""
    result = DayMargins(margin_limits(market), *np.full((2, len(market.codes)), np.nan))
    own = trace.among(market.codes)
    is_security = market.following(Rules.SHARE) | market.following(Rules.BOND)
    if own.pick(~market.following(Rules.BASKET)):
        own.heading(msg("Margin rate"))
    _report_limits(market, own)
    lacking, reviewed = lacks_minimums(market)
    reason = (
        msg("No minimum margin or concentration rate is approved, so full cover is required.")
        if reviewed
        else msg("No minimum margin or concentration rate is approved, so 0 was used.")
    )
    own.verdict(reason, when=lacking)
    result.failures += [(code, reason) for code in market.securities.index[lacking]]
    for history in market.inputs["histories"]:
        positions = market.securities.index.get_indexer(pd.Index(history["codes"]))
        for rules in (Rules.SHARE, Rules.BOND):
            chosen = market.following(rules)[positions]
            if chosen.any() and len(history["days"]) > DAILY_LAGS:
                own_history: History = {**history, "prices": history["prices"][:, chosen]}
                _advance(market, rules, positions[chosen], own_history, result, trace)
    young = np.isnan(result.margin_rate)
    own.verdict(msg("Until a series has three days, the minimums apply."), when=young & is_security)
    for name, rates in (
        ("margin_rate", result.margin_rate),
        ("concentration_rate", result.concentration_rate),
    ):
        least = up(result.limits[f"min_{name}"], market.parameters["margin_step"])
        np.copyto(rates, np.minimum(least, result.limits[f"max_{name}"]), where=young)
    return result


def _advance(
    market: StockMarket,
    rules: Rules,
    which: Ints,
    history: History,
    result: DayMargins,
    trace: Trace,
) -> None:
    days, prices = history["days"], history["prices"]
    stored = market.inputs["state"] if history["resumes"] else StockState()
    codes = [market.codes[at] for at in which]
    trace, read = trace.among(codes), market.reader(which, **result.limits)
    rule, state = MarginRule.read(read), State.from_frame(stored.get("margins"), codes)
    if history["resumes"] and "preliminary" in market.securities:
        state = _with_committees_rate(state, market.securities["preliminary"].to_numpy()[which], trace)
    closures = Closures.of(market.calendar, days[DAILY_LAGS:], read("risk_horizon"), read("count_weekends"))
    trace.listing(
        msg("Settlement prices"),
        [(msg("Date"), Shown.TEXT), (msg("Price"), Shown.NUMBER)],
        zip(days[-3:].tolist(), prices[-3:, trace.position or 0].tolist(), strict=True),
    )
    margins: Margins
    if rules is Rules.SHARE:
        margins = margin_rates(daily_deviations(prices)[DAILY_LAGS:], rule, closures, state, trace)
    else:
        spreads, duration = z_spreads(
            market.book, market.curves, market.book.locate(codes), days, prices, trace
        )
        currencies = market.securities["currency"].to_numpy(object)[which]
        by_curve = _curve_volatility(market, currencies, days, stored.get("curves"), result)
        deviations = daily_rate_deviations(spreads)[DAILY_LAGS:]
        margins = bond_margin_rates(deviations, by_curve, duration[DAILY_LAGS:], rule, closures, state, trace)
        matters = rule.follows_market & np.less(rule.min_margin_rate, rule.max_margin_rate)
        for at in np.flatnonzero(np.isnan(spreads[-1]) & ~np.isnan(prices[-1] + duration[-1]) & matters):
            reason = msg(
                "There is no %(currency)s curve, so the margin rate does not follow the market.",
                currency=currencies[at],
            )
            result.failures.append((codes[at], reason))
    result.margin_rate[which] = margins.margin_rate[-1]
    result.concentration_rate[which] = margins.concentration_rate[-1]
    result.states.append(margins.state.to_frame(codes))


def _with_committees_rate(state: State, chosen: Floats, trace: Trace) -> State:
    """The state with the preliminary rates that the Committee has set in place of the carried ones."""
    is_set = ~np.isnan(chosen)
    if trace and trace.pick(is_set):
        trace.parameters("preliminary_rate")
        trace.verdict(msg("The Committee has set the preliminary rate from which this day starts."))
    return replace(state, preliminary=np.where(is_set, chosen, state.preliminary))


def _curve_volatility(
    market: StockMarket,
    currencies: Any,
    days: Days,
    stored: Mapping[str, Mapping[float, float]] | None,
    result: DayMargins,
) -> Floats:
    """For each day and bond, the largest EWMA over the key tenors of its currency's curve. RM 17.5.

    With no `stored` state, the EWMA starts with the first curve, however young the bonds are.
    """
    curves, tenors = market.curves, list(market.inputs["bonds"]["tenors"])
    names, column = np.unique(currencies.astype(str), return_inverse=True)
    first = days[0] if stored is not None else as_days(curves.frame["day"]).min(initial=days[0])
    span, read = market.calendar.between(first, days[-1]), market.reader()
    largest = []
    for currency in names.tolist():
        start = np.array([(stored or {}).get(currency, {}).get(tenor, np.nan) for tenor in tenors])
        deviations = curve_deviations(curves, currency, span, tenors)
        path = ewma(deviations, read("weight_up"), read("weight_down"), start)[DAILY_LAGS - len(days) :]
        result.curve_states.setdefault(currency, dict(zip(tenors, path[-1].tolist(), strict=True)))
        largest.append(np.fmax.reduce(path, axis=1))
    return np.column_stack(largest)[:, column]
