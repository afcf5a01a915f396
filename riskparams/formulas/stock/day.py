"""The stock market's daily run, in the methodology's order.

Repo rates and their risk; baskets; margins; default rates of money and the dividend limits; ranges and
corridors; securities' default rates. An explanation's subject is an instrument's code, `CODE:tenor` for one
key tenor of it, or a currency for its default rate.
"""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from core.explain import SILENT, Shown, Trace
from core.i18n import Message, msg
from core.numbers import Floats, Ints
from riskparams.formulas.daily import DailyResults
from riskparams.formulas.default_rates import (
    dividend_days,
    dividend_limits,
    dollar_default_rate,
    security_default_rate,
    tenge_default_rate,
)
from riskparams.formulas.stock.bounds import RATE_PLACES, all_bounds, tenge_repo_corridor
from riskparams.formulas.stock.inputs import (
    Rules,
    StockInputs,
    StockMarket,
    StockState,
)
from riskparams.formulas.stock.margins import DayMargins, day_margins
from riskparams.formulas.stock.morning import Morning
from riskparams.formulas.stock.repo_rates import RepoRates, day_repo_rates
from valuation.formulas.repo import KEY_TENORS, TENGE
from valuation.formulas.rounding import PERCENT_PRICE_PLACES, round_prices
from valuation.formulas.swaps import DOLLAR
from valuation.formulas.tenors import interpolate

NO_RATE_MINIMUM = msg("No minimum interest-rate risk is approved, so 0 was used.")


class StockResults(DailyResults):
    morning: dict[str, Any]
    """The fields of the `Morning` from which the bounds follow."""
    state: StockState


def calculate(inputs: StockInputs, trace: Trace = SILENT) -> StockResults:
    """The figures that apply on the next trading day."""
    market = StockMarket(inputs)
    securities, own = market.securities, trace.among(market.codes)
    accrued, face = _bond_timeline(market, market.settlement_days)
    tenge_per_percent = (securities["tenge_price"] / (securities["price"] + accrued[0])).to_numpy()
    accrued_change = np.nan_to_num(_bond_timeline(market, market.key_days)[0]) - accrued[0]
    rates = day_repo_rates(market, accrued_change * tenge_per_percent, trace)
    margins = day_margins(market, trace)
    money = money_default_rates(market, trace)

    reach = margins.margin_rate / market.parameters["corridor_ratio"]
    cap, floor = market.parameters["security_default_cap"], market.parameters["security_default_floor"]
    is_basket = market.following(Rules.BASKET)
    own = SILENT if own.pick(is_basket) else own
    own.heading(msg("Default rate"))
    dividends, unconverted = daily_dividends(market)
    cap, floor = dividend_limits(dividends, securities["tenge_price"].to_numpy(), cap, floor, own)
    copied = ("max_price_fall", "max_price_rise", "monitoring", "rate_corridor_ratio")
    morning = Morning(
        securities.assign(
            margin_rate=margins.margin_rate,
            concentration_rate=margins.concentration_rate,
            reach_down=reach,
            reach_up=reach,
            default_floor=np.where(is_basket, np.nan, floor),
            **{name: market.reader()(name) for name in copied},
        ),
        *(market.key_days, rates.rate, rates.rise, rates.fall),
        *(market.settlement_days, accrued, face, _payments(market, rates)),
        tenge_default=money[TENGE],
        currencies=inputs["currencies"],
    )
    overnight_low = tenge_repo_corridor(morning, int(market.key_days[0]))[1][0]
    default_rate = or_committees(market, market.codes, security_default_rate(overnight_low, cap, own), own)
    figures = day_figures(morning, margins, np.where(is_basket, np.nan, default_rate))
    return {
        "figures": figures[~np.isnan(morning.column("tenge_price"))].reset_index(drop=True),
        "terms": term_rates(morning),
        "bounds": all_bounds(morning, trace).reset_index(drop=True),
        "default_rates": pd.DataFrame({"currency": list(money), "rate": list(money.values())}).dropna(),
        "morning": vars(morning),
        "state": {
            "series": securities.filter(["rules", "since", "start"]),
            "margins": pd.concat(margins.states).sort_index() if margins.states else None,
            "curves": margins.curve_states,
            "rates": rates.states,
        },
        "failures": in_order([*_failures(market, rates), *margins.failures, *unconverted]),
    }


def in_order(failures: Iterable[tuple[str, Message]]) -> list[tuple[str, Message]]:
    """Each failure once: the whole market's, then by instrument."""
    distinct = {(subject, repr(reason.to_json())): (subject, reason) for subject, reason in failures}
    return [distinct[key] for key in sorted(distinct)]


def term_rates(morning: Morning) -> pd.DataFrame:
    """Rows of the `terms` table: RepoR, `H` and `L` of each priced instrument at each key tenor."""
    known = ~np.isnan(morning.rate + morning.rise + morning.column("tenge_price"))
    column, line = np.nonzero(known.T)
    rates = {
        name: round_prices(getattr(morning, name)[line, column], RATE_PLACES)
        for name in ("rate", "rise", "fall")
    }
    keys = {"tenor": np.array(KEY_TENORS)[line], "days": morning.key_days[line]}
    return pd.DataFrame({"instrument": morning.securities.index.to_numpy(object)[column], **keys, **rates})


def day_figures(morning: Morning, margins: DayMargins, default_rate: Floats) -> pd.DataFrame:
    is_bond, column = morning.following(Rules.BOND), morning.column
    return pd.DataFrame(
        {
            "instrument": morning.securities.index.to_numpy(object),
            "price": column("price"),
            "currency": np.where(is_bond, column("currency"), TENGE),
            "unit": np.where(is_bond, "percent_of_face", "money"),
            "places": np.where(is_bond, PERCENT_PRICE_PLACES, column("places")),
            "risk_price": column("tenge_price"),
            "risk_places": column("places"),
            "margin_rate": margins.margin_rate,
            "concentration_rate": margins.concentration_rate,
            "min_margin_rate": margins.limits["min_margin_rate"],
            "default_rate": round_prices(default_rate, RATE_PLACES),
        }
    )


def _bonds(market: StockMarket) -> tuple[Ints, Ints]:
    """The clean-price bonds' positions among the instruments and in the book."""
    which = np.flatnonzero(market.following(Rules.BOND))
    return which, market.book.locate(market.securities.index[which]) if len(which) else which


def _bond_timeline(market: StockMarket, days: Ints) -> tuple[Floats, Floats]:
    """Accrued interest and face after each of `days`, in percent of today's face; NaN once redeemed."""
    accrued, face = np.zeros((len(days), len(market.codes))), np.full((len(days), len(market.codes)), 100.0)
    which, bonds = _bonds(market)
    if len(which):
        start = np.datetime64(market.applies_on)
        today = market.book.flows(start, bonds).face
        for line, count in enumerate(days):
            flows = market.book.flows(start + count, bonds)
            face[line, which] = 100 * flows.face / today
            accrued[line, which] = flows.accrued * flows.face / today
    return accrued, face


def _payments(market: StockMarket, rates: RepoRates) -> Floats:
    """What each bond pays by each settlement day, grown to then at RepoR. RM 22.5."""
    payments = np.zeros((len(market.settlement_days), len(market.codes)))
    which, bonds = _bonds(market)
    if len(which):
        start = np.datetime64(market.applies_on)
        flows = market.book.flows(start, bonds)
        for line, days in enumerate(market.settlement_days):
            growth = np.nan_to_num(interpolate(market.key_days, rates.rate[:, which], days))
            payments[line, which] = flows.due_by(start + days, growth)
    return payments


def money_default_rates(market: StockMarket, trace: Trace) -> dict[str, float]:
    rates, with_sofr = {}, bool(market.parameters["dollar_default_with_sofr"])
    for currency, formula, reference in (
        (TENGE, tenge_default_rate, market.inputs["base_rate"]),
        (DOLLAR, partial(dollar_default_rate, with_sofr=with_sofr), market.inputs["sofr"]),
    ):
        own = trace.among([currency])
        calculated = formula(reference, market.parameters["default_addon"][currency], own)
        rates[currency] = float(or_committees(market, [currency], np.array([calculated]), own)[0])
    return rates


def or_committees(market: StockMarket, codes: list[str], calculated: Floats, trace: Trace) -> Floats:
    """The default rates that the Committee has set, else the calculated ones. RM 2.11, 35.2."""
    chosen = np.array([market.parameters["default_rate"].get(code, np.nan) for code in codes])
    if trace and not np.isnan(trace.pick(chosen)):
        trace.parameters("default_rate")
        trace.verdict(msg("The Committee has set this rate."), article="RM 35.2")
        trace.step(msg("Default rate"), chosen, symbol="SD", shown=Shown.PERCENT)
    return np.where(np.isnan(chosen), calculated, chosen)


def daily_dividends(market: StockMarket) -> tuple[Floats, list[tuple[str, Message]]]:
    """Each share's dividend in tenge for a day of the repo over its record day; NaN where no rule holds.

    A dividend that is due and cannot be converted is a failure.
    """
    dividends, calendar = market.inputs["dividends"], market.calendar
    if dividends is None or dividends.empty:
        return np.full(len(market.codes), np.nan), []
    holds, overnight = dividend_days(dividends["record_date"], market.applies_on, calendar)
    central = {code: each["central"] for code, each in market.inputs["currencies"].items()}
    rate = dividends["currency"].map({**market.inputs["official_rates"], **central, TENGE: 1.0}).astype(float)
    lost = dividends[holds & rate.isna() & dividends["instrument"].isin(market.codes)]
    failures = [
        (
            code,
            msg("There is no rate of %(currency)s, so the dividend rule is not applied.", currency=currency),
        )
        for code, currency in zip(lost["instrument"], lost["currency"], strict=True)
    ]
    daily = (dividends["amount"] * rate / overnight).where(holds)
    by_record = daily.groupby([dividends["instrument"], calendar.shifted(dividends["record_date"], 0)])
    return by_record.sum(min_count=1).groupby(level=0).max().reindex(market.codes).to_numpy(float), failures


def _failures(market: StockMarket, rates: RepoRates) -> list[tuple[str, Message]]:
    """What should keep the day from publishing itself. An empty subject is the whole market."""
    securities, parameters = market.securities, market.parameters
    partly_covered = securities["t_plus"].to_numpy() & (
        market.following(Rules.SHARE) | market.following(Rules.BOND)
    )
    has_rates = ~np.isnan(rates.rate[0])
    found: list[tuple[str, Message]] = []
    if (partly_covered & ~has_rates).any():
        found.append(
            ("", msg("Without indicative repo rates there are no repo corridors or later settlement days."))
        )
    no_minimum = np.isnan(parameters["min_rate_rise"]).all(axis=0) | np.isnan(
        parameters["min_rate_fall"]
    ).all(axis=0)
    if (partly_covered & has_rates & no_minimum).any():
        found.append(("", NO_RATE_MINIMUM))
    for chosen, reason in (
        (securities["tenge_price"].isna(), msg("There is no settlement price, so there are no figures.")),
        (
            market.following(Rules.BASKET) & has_rates & np.isnan(rates.rise[0]),
            msg("The basket holds no security with a price, so it has no figures."),
        ),
    ):
        found += [(code, reason) for code in securities.index[chosen]]
    return found
