"""The day's repo rates and interest-rate risk at each key tenor. RM 24, 26, 27."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from core.editions import ONE_RATE_A_DAY
from core.explain import Shown, Trace
from core.i18n import msg
from core.numbers import Bools, Floats, Ints
from marketdata.formulas.series import carry_forward
from riskparams.formulas.interest_risk import InterestRule, daily_rate_deviations, interest_risk
from riskparams.formulas.ranges import Ends, interest_range
from riskparams.formulas.security_repo import basket_risk, in_tenge, security_rate
from riskparams.formulas.step_rule import State, StepRule, jump_allowed, preliminary_rates
from riskparams.formulas.stock.inputs import (
    Currency,
    PastRepos,
    Rules,
    StockMarket,
    tenor_subjects,
)
from valuation.formulas.repo import KEY_TENORS, TENGE, RepoBasis, closing_days, weigh_by_tenor
from valuation.formulas.swap_day import tenor_subject
from valuation.formulas.tenors import interpolate


@dataclass(frozen=True)
class RepoRates:
    """RepoR, `H` and `L` as (key tenors, instruments), and each tenor's state for the next day."""

    rate: Floats
    rise: Floats
    fall: Floats
    states: dict[int, pd.DataFrame]


def swap_rates(currency: Currency, days: Any) -> Floats:
    """A foreign currency's swap rate to `days`; NaN if it has no swap curve."""
    return interpolate(currency["days"], currency["rates"], days)


def day_repo_rates(market: StockMarket, accrued_change: Floats, trace: Trace) -> RepoRates:
    """Securities' rates and risk, then baskets'. `accrued_change` is in tenge, to each key closing day."""
    nothing, serving = np.full(len(KEY_TENORS), np.nan), serving_lines(market)
    trace = through_serving_tenor(market, serving, trace)
    if not market.parameters["basket_counts_accrual"]:
        accrued_change = np.zeros_like(accrued_change)
    samples, sample = np.unique(market.securities["sample"].to_numpy(str), return_inverse=True)
    indicative = np.column_stack(
        [market.inputs["indicative"].get(name, nothing) for name in samples.tolist()]
    )[:, sample]
    weighted, last = _traded_rates(market)
    least_rise, least_fall = (
        np.nan_to_num(interpolate(KEY_TENORS, minimums, KEY_TENORS))
        for minimums in (market.parameters["min_rate_rise"], market.parameters["min_rate_fall"])
    )
    result = RepoRates(*np.empty((3, *indicative.shape)), states={})  # type: ignore[misc]
    is_basket, may_jump = (
        market.following(Rules.BASKET),
        jump_allowed(market.calendar, [market.inputs["date"]]),
    )
    for line, tenor in enumerate(KEY_TENORS):
        own = trace.among(tenor_subjects(np.where(is_basket, "", market.codes) if trace else (), tenor))
        own.heading(msg("Repo rate"))
        by_committee = market.parameters["repo_rate"][line]
        if own and not np.isnan(own.pick(by_committee)):
            own.parameters("repo_rate", tenor=tenor)
        rate = security_rate(weighted[line], last[line], indicative[line], by_committee, own)

        own.heading(msg("Interest-rate risk"))
        own.parameters("min_rate_rise", "min_rate_fall", tenor=tenor)
        stored = market.inputs["state"].get("rates", {}).get(tenor)
        if past := market.inputs.get("past_repos"):
            stored = _warmed(market, past, line, stored)
        recent = _recent_rates(stored, market.codes, rate)
        risk = interest_risk(
            daily_rate_deviations(recent)[-1:],
            InterestRule.read(market.reader(min_rate_rise=least_rise[line], min_rate_fall=least_fall[line])),
            may_jump,
            State.from_frame(stored, market.codes),
            own,
            below_indicative=np.nan_to_num(indicative[line] - rate),
        )
        result.states[tenor] = risk.state.to_frame(market.codes).assign(before=recent[1], last=recent[2])
        result.rate[line] = np.where(is_basket, indicative[line], rate)
        result.rise[line], result.fall[line] = (
            np.where(is_basket | np.isnan(rate), np.nan, side[0]) for side in (risk.rise, risk.fall)
        )
        add_baskets(market, line, accrued_change[line], (least_rise[line], least_fall[line]), result, trace)
    return RepoRates(result.rate[serving], result.rise[serving], result.fall[serving], result.states)


def has_begun(stored: pd.DataFrame | None, codes: list[str]) -> Bools:
    """Whose interest-rate risk goes on from one tenor's stored state."""
    return ~np.isnan(State.from_frame(stored, codes).ewma)


def serving_lines(market: StockMarket) -> Ints:
    """For each key tenor, the shortest that closes on its day. Each still keeps a series of its own."""
    if ONE_RATE_A_DAY.applies(market.edition):
        return np.searchsorted(market.key_days, market.key_days)
    return np.arange(len(KEY_TENORS))


def through_serving_tenor(market: StockMarket, serving: Ints, trace: Trace) -> Trace:
    """A tenor that takes a shorter one's figures is explained by that one's steps."""
    code = (trace.subject or "").rpartition(":")[0]
    for tenor, line in zip(KEY_TENORS, serving, strict=True):
        if tenor != KEY_TENORS[line] and code in market.codes and trace.subject == tenor_subject(code, tenor):
            trace.verdict(RepoBasis.SHORTER_TENOR.label, article="RM 25.4")
            return replace(trace, subject=tenor_subject(code, KEY_TENORS[line]))
    return trace


def _warmed(market: StockMarket, past: PastRepos, line: int, stored: pd.DataFrame | None) -> pd.DataFrame:
    """One tenor's state, once each series has run through the past days that it has not seen."""
    codes, begun = market.securities.index, has_begun(stored, market.codes)
    closes = market.calendar.shifted(past["days"] + KEY_TENORS[line] - 1, 1)
    terms, traded = (closes - past["days"]).astype(np.int64), past["traded"]
    traded = traded[traded["term"] == terms[traded["line"]]]
    parts = []
    for chosen, first, state in ((~begun, 0, None), (begun, past["seen"], stored)):
        if not chosen.any():
            continue
        own, samples = codes[chosen], market.securities["sample"].to_numpy()[chosen]
        rates = np.full((len(terms), len(own)), np.nan)
        for sample, indicative in past["indicative"].items():
            rates[:, samples == sample] = indicative[:, [line]]
        columns = own.get_indexer(pd.Index(traded["instrument"]))
        cells = traded["line"].to_numpy()[columns >= 0], columns[columns >= 0]
        rates[cells] = np.minimum(rates[cells], traded["rate"].to_numpy()[columns >= 0])
        series = carry_forward(_recent_rates(state, own.tolist(), rates[first:]))
        path = preliminary_rates(
            daily_rate_deviations(series)[2:],
            StepRule.for_rates(market.reader(chosen)),
            jump_allowed(market.calendar, past["days"][first:]),
            State.from_frame(state, own.tolist()),
        )
        parts.append(path.state.to_frame(own.tolist()).assign(before=series[-2], last=series[-1]))
    return pd.concat(parts)


def _recent_rates(stored: pd.DataFrame | None, codes: list[str], later: Floats) -> Floats:
    """The last two rates that the state has seen, and then the later ones."""
    if stored is None:
        return np.vstack([np.full((2, len(codes)), np.nan), later])
    return np.vstack([stored.reindex(codes)[["before", "last"]].to_numpy().T, later])


def _traded_rates(market: StockMarket) -> tuple[Floats, Floats]:
    """Each security's volume-weighted rate over all currencies, and its last tenge rate. RM 24.3, 24.5-6."""
    key_days, width = closing_days(market.inputs["date"], market.calendar), len(market.codes)
    repos = market.inputs["repos"]
    if repos is None or repos.empty:
        nothing = np.full((len(key_days), width), np.nan)
        return nothing, nothing
    repos = repos.assign(column=market.securities.index.get_indexer(pd.Index(repos["instrument"])))
    repos = repos[repos["column"] >= 0]
    terms, is_tenge = repos["term"].to_numpy(), np.asarray(repos["currency"] == TENGE)
    rates, amounts = (np.where(is_tenge, repos[name], np.nan) for name in ("rate", "amount"))
    for code, currency in market.inputs["currencies"].items():
        own = np.asarray(repos["currency"] == code)
        rates[own] = in_tenge(repos["rate"][own], swap_rates(currency, terms[own]))
        amounts[own] = repos["amount"][own] * currency["central"]
    known = ~np.isnan(rates + amounts)
    weighted, _ = weigh_by_tenor(
        terms[known], rates[known], amounts[known], key_days, repos["column"].to_numpy()[known], width
    )
    final = repos[is_tenge].drop_duplicates(["column", "term"], keep="last")
    last, _ = weigh_by_tenor(final["term"], final["rate"], 1.0, key_days, final["column"], width)
    return weighted, last


def add_baskets(
    market: StockMarket, line: int, accrued_change: Floats, least: Ends, rates: RepoRates, trace: Trace
) -> None:
    """Each basket's `H` and `L` at one tenor: the largest that any of its securities asks for. RM 27.

    Neither falls below the approved minimum: a coupon within the term makes the printed `H` negative.
    """
    index, days = market.securities.index, int(market.key_days[line])
    prices = market.securities["tenge_price"].to_numpy()
    for basket, codes in market.inputs["members"].items():
        own, held = index.get_loc(basket), index.get_indexer(pd.Index(codes, dtype=object))
        held = held[held >= 0]
        ranges = interest_range(
            prices[held], rates.rate[line, held], rates.rise[line, held], rates.fall[line, held], days
        )
        indicative = float(rates.rate[line, own])
        rise, fall = basket_risk(prices[held], ranges, accrued_change[held], indicative, days)
        for result, asked, minimum in zip((rates.rise, rates.fall), (rise, fall), least, strict=True):
            result[line, own] = np.maximum(np.fmax.reduce(asked, initial=np.nan), minimum[own])
        told = trace.among(tenor_subjects([basket], KEY_TENORS[line]))
        told.heading(msg("Interest-rate risk"))
        told.parameters("min_rate_rise", "min_rate_fall", tenor=KEY_TENORS[line])
        if not market.parameters["basket_counts_accrual"]:
            told.parameters("basket_counts_accrual")
        told.step(
            msg("Indicative repo rate"), indicative, symbol="RepoInd", article="RM 25", shown=Shown.PERCENT
        )
        told.listing(
            msg("What each security asks of the basket"),
            [
                (msg("Instrument"), Shown.TEXT),
                (msg("Price, tenge"), Shown.NUMBER),
                (msg("Lower bound of the interest-risk range"), Shown.NUMBER),
                (msg("Upper bound of the interest-risk range"), Shown.NUMBER),
                (msg("Change in accrued interest"), Shown.NUMBER),
                (msg("Interest-rate risk of a rise"), Shown.PERCENT),
                (msg("Interest-rate risk of a fall"), Shown.PERCENT),
            ],
            zip(index[held], prices[held], *ranges, accrued_change[held], rise, fall, strict=True),
        )
        for label, symbol, values, formula in (
            (
                msg("Interest-rate risk of a rise"),
                "H",
                rates.rise,
                "RRH_j − P_j · RepoInd · d / 365 + Δaccrued_j",
            ),
            (msg("Interest-rate risk of a fall"), "L", rates.fall, "P_j · RepoInd · d / 365 − RRL_j"),
        ):
            text = f"max(minimum, max_j ({formula}) / P_j · 365 / d)"
            told.step(
                label, values[line, own], symbol=symbol, formula=text, article="RM 27", shown=Shown.PERCENT
            )
