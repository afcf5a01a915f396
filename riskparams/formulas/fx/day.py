"""The FX market's daily run: currencies, then cross pairs, then default rates.

An explanation's subject is a code, `USD:7` for a key tenor, or `KZT:provider` for a default rate.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from core.editions import ONE_RATE_A_DAY, TOMORROW_NEXT
from core.explain import SILENT, Shown, Trace
from core.i18n import Message, msg
from core.numbers import Floats, up
from marketdata.formulas.calendar import TradingCalendar
from marketdata.formulas.series import carry_forward
from riskparams.formulas.fx import default_rates
from riskparams.formulas.fx.inputs import (
    NATIONAL_BANK,
    PROVIDER,
    TENOR_PARAMETERS,
    FxInputs,
    FxResults,
    FxState,
    Rates,
    default_subject,
)
from riskparams.formulas.fx.morning import Morning, bounds, terms
from riskparams.formulas.fx.rates import Moves, cross_margin_rate, deviations
from riskparams.formulas.interest_risk import InterestRule, daily_rate_deviations, interest_risk
from riskparams.formulas.margin import Closures, MarginRule, margin_rates
from riskparams.formulas.step_rule import State, jump_allowed
from valuation.formulas.central import DOLLAR, RATE_PLACES, cross_rate
from valuation.formulas.repo import TENGE
from valuation.formulas.rounding import round_prices
from valuation.formulas.swap_day import tenor_subject
from valuation.formulas.swaps import (
    SWAP_TENORS,
    Source,
    SwapCurve,
    cross_forward_rate,
    key_terms,
    serving_tenors,
)
from valuation.formulas.tenors import interpolate

_MINIMUMS = ("min_margin_rate", "min_concentration_rate")


def calculate(inputs: FxInputs, trace: Trace = SILENT) -> FxResults:
    """The four result frames, the `mornings` behind them, the next day's `state`, and named `failures`."""
    return results(FxRun(inputs, trace))


def results(run: "FxRun") -> FxResults:
    """Take a run through its currencies, then its cross pairs."""
    inputs, trace, series = run.inputs, run.trace, run.inputs["instruments"]
    mornings: dict[str, Morning] = {}
    for code in sorted(series, key=lambda code: (series[code]["second"] != TENGE, code)):
        rates = series[code]
        morning = run.currency(code, rates) if rates["second"] == TENGE else run.cross(code, rates, mornings)
        if morning:
            mornings[code] = morning
    figures = [
        {
            "instrument": code,
            "currency": morning.currency,
            "price": morning.central,
            "risk_price": morning.central,
            "margin_rate": morning.margin_rate,
            "concentration_rate": morning.concentration_rate,
            "min_margin_rate": np.nan_to_num(series[code]["parameters"]["min_margin_rate"]).item(),
        }
        for code, morning in mornings.items()
    ]
    currencies = [code for code, rates in series.items() if rates["second"] == TENGE]
    return {
        "figures": pd.DataFrame(figures),
        "terms": _joined([terms(morning) for morning in mornings.values()]),
        "bounds": _joined([bounds(morning, trace) for morning in mornings.values()]),
        "default_rates": pd.DataFrame(
            run.default_rates(currencies), columns=["currency", "counterparty", "rate"]
        ),
        "mornings": {code: vars(morning) for code, morning in mornings.items()},
        "state": {
            "day": inputs["day"],
            "series": pd.concat(run.states) if run.states else None,
            "starts": inputs.get("starts") or None,
        },
        "failures": run.failures,
    }


def has_begun(state: FxState, subjects: Sequence[str]) -> bool:
    """Whether a run's `state` carries any of these series on."""
    return bool((~np.isnan(State.from_frame(state.get("series"), subjects).ewma)).any())


def swap_subjects(code: str) -> list[str]:
    """The names of a currency's swap series, in the state and in explanations."""
    return [tenor_subject(code, tenor) for tenor in SWAP_TENORS]


class FxRun:
    """One day's calculation, which collects the next day's state and the failures as it goes."""

    def __init__(self, inputs: FxInputs, trace: Trace) -> None:
        self.inputs, self.trace, self.edition = inputs, trace, inputs.get("edition")
        self.calendar = TradingCalendar.from_json(inputs["trading_days"])
        self.key_days = key_terms(self.calendar.next(inputs["day"]), self.calendar)
        joined = ONE_RATE_A_DAY.applies(self.edition)
        self.serving = serving_tenors(self.key_days) if joined else np.arange(len(SWAP_TENORS))
        self.states: list[pd.DataFrame] = []
        self.failures: list[tuple[str, Message]] = []

    def currency(self, code: str, rates: Rates) -> Morning | None:
        """The state moves on even on a day without a central rate, which has no figures."""
        margin, concentration = self.margins(code, rates)
        rise, fall = self.interest_risk_of(code, rates)
        if code not in self.inputs["central"]:
            self.failures.append((code, msg("There is no central rate, so there are no figures.")))
            return None
        return Morning(
            code,
            TENGE,
            self.inputs["central"][code],
            margin,
            concentration,
            days=self.key_days,
            swap=rates["swaps"][-1],
            tomorrow_next=float(rates["swaps"][-1, 0]),
            rise=rise,
            fall=fall,
            own_swap_days=TOMORROW_NEXT.applies(self.edition) or None,
            **_copied(rates),
        )

    def cross(self, code: str, rates: Rates, currencies: Mapping[str, Morning]) -> Morning | None:
        """Its own central rate and margin, with the first currency's `H` and `L`. RM 39.8, 43.6, 50.7-11."""
        own, concentration = self.margins(code, rates)
        if absent := [each for each in (rates["first"], rates["second"]) if each not in currencies]:
            reason = msg("%(currency)s has no central rate, so this pair has no figures.", currency=absent[0])
            self.failures.append((code, reason))
            return None
        first, second, trace = (
            currencies[rates["first"]],
            currencies[rates["second"]],
            self.trace.among([code]),
        )
        trace.heading(msg("Consistency with the two currencies"))
        moves = [Moves(*np.full(2, each.margin_rate)) for each in (first, second)]
        margin = float(cross_margin_rate(np.array(own), moves[0], moves[1], trace))

        one, other = (SwapCurve(tuple(self.key_days), tuple(each.swap)) for each in (first, second))
        both = ~np.isnan(first.swap + second.swap)
        swap = np.where(both, cross_forward_rate(one, other, 0, self.key_days), np.nan)
        self._report_forward(code, first, second, swap)
        return replace(
            first,
            code=code,
            currency=rates["second"],
            central=float(round_prices(cross_rate(first.central, second.central), RATE_PLACES)),
            margin_rate=margin,
            concentration_rate=max(concentration, margin),
            swap=swap,
            tomorrow_next=float(cross_forward_rate(one, other, *self.key_days[:2]))
            if both[:2].all()
            else np.nan,
            **_copied(rates),
        )

    def default_rates(self, currencies: Sequence[str]) -> Iterator[tuple[str, str, float]]:
        """Currency, counterparty and rate: the Committee's where it has set one. RM 52."""
        for currency, counterparty, formula in self._default_formulas(currencies):
            subject = default_subject(currency, counterparty)
            trace = self.trace.among([subject])
            rate = formula(trace)
            if subject in self.inputs["default_rate"]:
                trace.parameters("default_rate")
                trace.verdict(msg("The Committee has set this rate."), article="RM 52.9")
                rate = self.inputs["default_rate"][subject]
                trace.step(msg("Default rate"), rate, symbol="SD", shown=Shown.PERCENT)
            if not np.isnan(rate):
                yield currency, counterparty, rate
            elif (failure := self._no_default_rate(currency)) not in self.failures:
                self.failures.append(failure)

    def _default_formulas(self, currencies: Sequence[str]) -> list[tuple[str, str, Callable[[Trace], float]]]:
        base, addon = self.inputs["base_rate"], self.inputs["default_addon"]
        overnight = {code: self.inputs["overnight"].get(code, np.nan) for code in currencies}
        formulas: list[tuple[str, str, Callable[[Trace], float]]] = [
            (TENGE, NATIONAL_BANK, partial(default_rates.national_bank_tenge_rate, base, addon[TENGE])),
            (TENGE, PROVIDER, partial(default_rates.provider_tenge_rate, base)),
        ]
        if DOLLAR in overnight:
            formulas.append(
                (
                    DOLLAR,
                    NATIONAL_BANK,
                    partial(default_rates.national_bank_dollar_rate, base, overnight[DOLLAR]),
                )
            )
        return formulas + [
            (code, PROVIDER, partial(default_rates.provider_currency_rate, rate, addon[code]))
            for code, rate in overnight.items()
        ]

    def _no_default_rate(self, currency: str) -> tuple[str, Message]:
        if currency == TENGE or currency in self.inputs["overnight"]:
            return "", msg("There is no base rate, so some default rates are missing.")
        return currency, msg("There is no overnight rate in this currency, so it has no default rate.")

    def margins(self, code: str, rates: Rates) -> tuple[float, float]:
        """The instrument's own margin and concentration rates."""
        trace, given = self.trace.among([code]), _by_name(rates)
        least = {name: np.nan_to_num(given[name]).item() for name in _MINIMUMS}
        if any(np.isnan(given[name]) for name in _MINIMUMS):
            self.failures.append(
                (code, msg("No minimum margin or concentration rate is approved, so 0 was used."))
            )

        trace.heading(msg("Margin rate"))
        moves = deviations(
            rates["central"][:, None], rates["highest"][:, None], rates["lowest"][:, None], trace
        )
        unseen, state = self._resume([code], moves)
        chosen = self.inputs.get("preliminary", {}).get(code)
        if chosen is not None and has_begun(self.inputs["state"], [code]):
            trace.parameters("preliminary_rate")
            trace.verdict(msg("The Committee has set the preliminary rate from which this day starts."))
            state = replace(state, preliminary=np.array([chosen]))
        closures = Closures.of(
            self.calendar, self.inputs["days"][unseen], given["risk_horizon"], given["count_weekends"]
        )
        result = margin_rates(
            moves[unseen], MarginRule.read({**given, **least}.__getitem__), closures, state, trace
        )
        self.states.append(result.state.to_frame([code]))
        margin, concentration = result.margin_rate[-1, 0], result.concentration_rate[-1, 0]
        if np.isnan(margin):
            trace.verdict(msg("Until a series has three days, the minimums apply."))
            margin, concentration = np.minimum(up(list(least.values()), given["margin_step"]), 1)
        return float(margin), float(concentration)

    def interest_risk_of(self, code: str, rates: Rates) -> tuple[Floats, Floats]:
        """A currency's `H` and `L` at each key tenor."""
        subjects = swap_subjects(code)
        trace = self.trace.among(subjects)
        if trace.position is not None and self.serving[trace.position] != trace.position:
            trace.verdict(Source.SHORTER_TENOR.label, article="RM 40.2")
            trace = replace(trace, position=int(self.serving[trace.position]))
        least = {
            name: interpolate(SWAP_TENORS, _by_name(rates)[name], SWAP_TENORS) for name in TENOR_PARAMETERS
        }
        if np.isnan(list(least.values())).any() and not np.isnan(rates["swaps"][-1]).all():
            self.failures.append((code, msg("No minimum interest-rate risk is approved, so 0 was used.")))

        trace.heading(msg("Interest-rate risk"))
        trace.parameters(*TENOR_PARAMETERS, tenor=SWAP_TENORS[trace.position or 0])
        series = carry_forward(rates["swaps"])
        trace.listing(
            msg("Swap rates"),
            [(msg("Date"), Shown.TEXT), (msg("Swap rate"), Shown.PERCENT)],
            zip(self.inputs["days"][-3:].tolist(), series[-3:, trace.position or 0].tolist(), strict=True),
        )
        moves = daily_rate_deviations(series)
        unseen, state = self._resume(subjects, moves)
        given = {**_by_name(rates), **{name: np.nan_to_num(values) for name, values in least.items()}}
        may_jump = jump_allowed(self.calendar, self.inputs["days"][unseen])
        risk = interest_risk(moves[unseen], InterestRule.read(given.__getitem__), may_jump, state, trace)
        self.states.append(risk.state.to_frame(subjects))
        return risk.rise[-1, self.serving], risk.fall[-1, self.serving]

    def _resume(self, subjects: Sequence[str], moves: Floats) -> tuple[slice, State]:
        """The days to run, at least the last, and the state before them. A new series runs from its start."""
        state = self.inputs["state"]
        if has_begun(state, subjects):
            first = int(np.searchsorted(self.inputs["days"], np.datetime64(state["day"]), side="right"))
            return slice(first, None), State.from_frame(state["series"], subjects)
        known = np.flatnonzero(~np.isnan(moves).all(axis=1))
        return slice(known[0] if known.size else -1, None), State.initial(len(subjects))

    def _report_forward(self, code: str, first: Morning, second: Morning, swap: Floats) -> None:
        trace = self.trace.among(swap_subjects(code))
        trace.heading(msg("Swap rate"))
        for label, values, symbol, formula in (
            (msg("Swap rate of the first currency"), first.swap, "w_1", ""),
            (msg("Swap rate of the second currency"), second.swap, "w_2", ""),
            (msg("Swap rate"), swap, "swap", "((1 + w_1 · d / 365) / (1 + w_2 · d / 365) − 1) · 365 / d"),
            (msg("Interest-rate risk of a rise"), first.rise, "H", f"H({first.code})"),
            (msg("Interest-rate risk of a fall"), first.fall, "L", f"L({first.code})"),
        ):
            trace.step(label, values, symbol=symbol, formula=formula, article="RM 50", shown=Shown.PERCENT)


def _by_name(rates: Rates) -> Mapping[str, Any]:
    """The parameters, for formulas that ask for them by name."""
    return rates["parameters"]


def _copied(rates: Rates) -> dict[str, Any]:
    """The parameters that a `Morning` keeps."""
    given = _by_name(rates)
    return {field.name: given[field.name] for field in fields(Morning) if field.name in given}


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
