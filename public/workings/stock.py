"""The stock market's day from its public inputs."""

from dataclasses import replace
from datetime import date
from typing import Any, cast

import numpy as np
import pandas as pd

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Floats, up
from public.workings.inputs import (
    MARGIN,
    RATES,
    PublicInputs,
    Recalculated,
    array,
    named,
    numbers,
    stacked,
    steps_of,
)
from riskparams.formulas.default_rates import dividend_limits, security_default_rate
from riskparams.formulas.interest_risk import InterestRule, interest_risk
from riskparams.formulas.margin import Closures, MarginRule, bond_margin_rates, margin_rates
from riskparams.formulas.security_repo import security_rate
from riskparams.formulas.stock import day
from riskparams.formulas.stock.bounds import all_bounds, tenge_repo_corridor
from riskparams.formulas.stock.inputs import Rules, StockInputs, StockMarket, tenor_subjects
from riskparams.formulas.stock.margins import DayMargins, lacks_minimums, margin_limits
from riskparams.formulas.stock.morning import Morning
from riskparams.formulas.stock.repo_rates import RepoRates, add_baskets, serving_lines, through_serving_tenor
from riskparams.register.snapshot import Snapshot
from riskparams.stock.parameters import read_parameters
from valuation.formulas.repo import KEY_TENORS, TENGE
from valuation.formulas.tenors import interpolate

_MARKET = ("date", "trading_days", "indicative", "currencies", "members", "base_rate", "sofr")
_SECURITY = ("rules", "sample", "currency", "group", "t_plus", "price", "tenge_price", "places")
_SCHEDULE = ("redeemed_in", "due_1", "due_2")
_TIMELINE = ("accrued", "face", "payments")
_DIVIDEND = ["instrument", "record_date", "amount", "currency"]


def disclose(inputs: Any, results: Any) -> PublicInputs:
    """Only what is named here leaves the run."""
    market, morning, state = StockMarket(inputs), Morning(**results["morning"]), results["state"]
    codes, securities = market.codes, morning.securities
    held = securities.index.isin([code for members in inputs["members"].values() for code in members])
    dividends = pd.DataFrame(columns=_DIVIDEND) if inputs["dividends"] is None else inputs["dividends"]
    dividends = dividends.loc[dividends["instrument"].isin(codes), _DIVIDEND]
    whole = {
        **{name: inputs[name] for name in _MARKET},
        "reviewed": lacks_minimums(market)[1],
        "dividends": [
            [code, str(pd.Timestamp(on).date()), *rest]
            for code, on, *rest in dividends.itertuples(index=False)
        ],
        "official_rates": {
            code: rate
            for code, rate in inputs["official_rates"].items()
            if code in set(dividends["currency"])
        },
    }
    columns = {
        **named("security", securities[[name for name in (*_SECURITY, *_SCHEDULE) if name in securities]]),
        **named("bond", {name: getattr(morning, name) for name in _TIMELINE}),
        **named(MARGIN, steps_of(state["margins"], codes)),
        **named(RATES, stacked([steps_of(state["rates"][tenor], codes) for tenor in KEY_TENORS])),
        "repo.rate": morning.rate,
        "repo.accrued_change": np.where(held, _accrued_changes(market), 0.0)
        if held.any()
        else np.zeros(morning.rate.shape),
    }
    return PublicInputs(whole, codes, columns)


def recalculate(given: PublicInputs, values: Snapshot, edition: int, trace: Trace) -> Recalculated:
    market, found = _market(given, values, edition), Recalculated()
    securities, parameters, read = market.securities, market.parameters, market.reader()
    rates, margins = _repo_rates(market, given, found, trace), _margins(market, given, found, trace)
    money = day.money_default_rates(market, trace)

    is_basket, own = market.following(Rules.BASKET), trace.among(market.codes)
    own = SILENT if own.pick(is_basket) else own
    own.heading(msg("Default rate"))
    limits = parameters["security_default_cap"], parameters["security_default_floor"]
    price = securities["tenge_price"].to_numpy()
    cap, floor = dividend_limits(day.daily_dividends(market)[0], price, *limits, own)
    reach = margins.margin_rate / parameters["corridor_ratio"]
    copied = ("max_price_fall", "max_price_rise", "monitoring", "rate_corridor_ratio")
    morning = Morning(
        securities.assign(
            margin_rate=margins.margin_rate,
            concentration_rate=margins.concentration_rate,
            reach_down=reach,
            reach_up=reach,
            default_floor=np.where(is_basket, np.nan, floor),
            **{name: read(name) for name in copied},
        ),
        *(market.key_days, rates.rate, rates.rise, rates.fall, market.settlement_days),
        **given.group("bond"),
        tenge_default=money[TENGE],
        currencies=market.inputs["currencies"],
    )
    overnight_low = tenge_repo_corridor(morning, int(market.key_days[0]))[1][0]
    default_rate = day.or_committees(
        market, market.codes, security_default_rate(overnight_low, cap, own), own
    )
    found.results = {
        "figures": day.day_figures(morning, margins, np.where(is_basket, np.nan, default_rate))[
            ~np.isnan(price)
        ],
        "terms": day.term_rates(morning),
        "bounds": all_bounds(morning, trace),
        "default_rates": pd.DataFrame({"currency": list(money), "rate": list(money.values())}).dropna(),
        "morning": vars(morning),
    }
    return found


def _market(given: PublicInputs, values: Snapshot, edition: int) -> StockMarket:
    whole, securities = numbers(given.market), given.frame("security")
    dividends = pd.DataFrame(whole["dividends"], columns=_DIVIDEND)
    inputs = whole | {
        "edition": edition,
        "date": date.fromisoformat(whole["date"]),
        "securities": securities,
        "parameters": read_parameters(values, securities),
        "members": {code: held for code, held in whole["members"].items() if code in securities.index},
        "dividends": dividends.assign(record_date=pd.to_datetime(dividends["record_date"])),
    }
    return StockMarket(cast(StockInputs, inputs))


def _margins(market: StockMarket, given: PublicInputs, found: Recalculated, trace: Trace) -> DayMargins:
    result = DayMargins(margin_limits(market), *np.full((2, len(market.codes)), np.nan))
    own, has_run = trace.among(market.codes), ~np.isnan(given.columns[f"{MARGIN}.days_ahead"])
    if own.pick(~market.following(Rules.BASKET)):
        own.heading(msg("Margin rate"))
    is_security = market.following(Rules.SHARE) | market.following(Rules.BOND)
    own.verdict(
        msg("Outside the T+ list, the minimum and maximum rates are all 100 percent."),
        when=is_security & ~market.securities["t_plus"].to_numpy(),
        article="RM 15.5",
    )
    own.verdict(
        msg("A clearing certificate's rates are 0."),
        when=market.following(Rules.CERTIFICATE),
        article="RM 15.6",
    )
    own.verdict(
        msg("No minimum margin or concentration rate is approved, so full cover is required."),
        when=lacks_minimums(market)[0] & market.inputs["reviewed"],
    )
    for rules in (Rules.SHARE, Rules.BOND):
        which = np.flatnonzero(market.following(rules) & has_run)
        if len(which):
            step, rule = given.step(MARGIN, which), MarginRule.read(market.reader(which, **result.limits))
            rest = rule, Closures(step.may_jump, step.days_ahead), step.before
            told = trace.among(market.securities.index[which])
            if rules is Rules.SHARE:
                margins = margin_rates(step.deviation, *rest, told)
            else:
                margins = bond_margin_rates(step.deviation, step.curve_volatility, step.duration, *rest, told)
            result.margin_rate[which] = margins.margin_rate[-1]
            result.concentration_rate[which] = margins.concentration_rate[-1]
            found.states.append((MARGIN, which, margins.state))
    young = np.isnan(result.margin_rate)
    own.verdict(msg("Until a series has three days, the minimums apply."), when=young & is_security)
    for name in ("margin_rate", "concentration_rate"):
        least = up(result.limits[f"min_{name}"], market.parameters["margin_step"])
        np.copyto(getattr(result, name), np.minimum(least, result.limits[f"max_{name}"]), where=young)
    return result


def _repo_rates(market: StockMarket, given: PublicInputs, found: Recalculated, trace: Trace) -> RepoRates:
    """A security's repo rate comes from deals, so it is an input, held to the indicative rate."""
    nothing, serving = [np.nan] * len(KEY_TENORS), serving_lines(market)
    trace = through_serving_tenor(market, serving, trace)
    by_sample, parameters = market.inputs["indicative"], market.parameters
    indicative = array([by_sample.get(sample, nothing) for sample in market.securities["sample"]]).T
    least_rise, least_fall = (
        np.nan_to_num(interpolate(KEY_TENORS, minimums, KEY_TENORS))
        for minimums in (parameters["min_rate_rise"], parameters["min_rate_fall"])
    )
    result = RepoRates(np.empty_like(indicative), np.empty_like(indicative), np.empty_like(indicative), {})
    is_basket = market.following(Rules.BASKET)
    for line, tenor in enumerate(KEY_TENORS):
        own = trace.among(tenor_subjects(np.where(is_basket, "", market.codes) if trace else (), tenor))
        traded, by_committee = given.columns["repo.rate"][line], parameters["repo_rate"][line]
        rate = security_rate(traded, traded, indicative[line], by_committee)
        _report_rate(own, tenor, indicative[line], by_committee, rate)

        own.heading(msg("Interest-rate risk"))
        own.parameters("min_rate_rise", "min_rate_fall", tenor=tenor)
        step, least = given.step(RATES, line), (least_rise[line], least_fall[line])
        rule = InterestRule.read(market.reader(min_rate_rise=least[0], min_rate_fall=least[1]))
        below = np.nan_to_num(indicative[line] - rate)
        risk = interest_risk(step.deviation, rule, step.may_jump, step.before, own, below_indicative=below)
        found.states.append((RATES, line, risk.state))
        result.rate[line] = np.where(is_basket, indicative[line], rate)
        result.rise[line], result.fall[line] = (
            np.where(is_basket | np.isnan(rate), np.nan, side[0]) for side in (risk.rise, risk.fall)
        )
        accrued = given.columns["repo.accrued_change"][line] * bool(parameters["basket_counts_accrual"])
        add_baskets(market, line, accrued, least, result, trace)
    return replace(result, rate=result.rate[serving], rise=result.rise[serving], fall=result.fall[serving])


def _report_rate(trace: Trace, tenor: int, indicative: Floats, by_committee: Floats, rate: Floats) -> None:
    trace.heading(msg("Repo rate"))
    trace.step(
        msg("Indicative repo rate"), indicative, symbol="RepoInd", article="RM 25", shown=Shown.PERCENT
    )
    if trace and not np.isnan(trace.pick(by_committee)):
        trace.parameters("repo_rate", tenor=tenor)
        trace.verdict(msg("The Committee has set this rate."), article="RM 24.7")
    else:
        lower = msg("The security's own repos were made at lower rates, and they decide.")
        trace.verdict(lower, when=rate < indicative, article="RM 24.3")
    trace.step(msg("Repo rate"), rate, symbol="RepoR", shown=Shown.PERCENT)


def _accrued_changes(market: StockMarket) -> Floats:
    """How each bond's accrued interest changes by each key closing day, in tenge. RM 27."""
    securities, today = market.securities, day._bond_timeline(market, market.settlement_days[:1])[0][0]
    tenge_per_percent = (securities["tenge_price"] / (securities["price"] + today)).to_numpy()
    return (np.nan_to_num(day._bond_timeline(market, market.key_days)[0]) - today) * tenge_per_percent
