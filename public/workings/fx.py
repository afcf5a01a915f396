"""The FX market's day from its public inputs."""

from dataclasses import replace
from datetime import date
from typing import Any, cast

import numpy as np

from core.explain import Trace
from core.i18n import msg
from core.numbers import Floats, up
from public.workings.inputs import (
    MARGIN,
    RATES,
    PublicInputs,
    Recalculated,
    named,
    numbers,
    stacked,
    steps_of,
)
from riskparams.formulas.fx.day import FxRun, results, swap_subjects
from riskparams.formulas.fx.inputs import TENOR_PARAMETERS, FxInputs, Rates
from riskparams.formulas.interest_risk import InterestRule, interest_risk
from riskparams.formulas.margin import Closures, MarginRule, margin_rates
from riskparams.fx.gathering import with_own_parameters
from riskparams.register.snapshot import Snapshot
from valuation.formulas.repo import TENGE
from valuation.formulas.swap_day import tenor_subject
from valuation.formulas.swaps import SWAP_TENORS
from valuation.formulas.tenors import interpolate


def disclose(inputs: Any, results: Any) -> PublicInputs:
    """Only what is named here leaves the run."""
    series, state = inputs["instruments"], results["state"]["series"]
    codes, nothing = sorted(series), np.full(len(SWAP_TENORS), np.nan)
    swaps = [series[code]["swaps"][-1] if series[code]["second"] == TENGE else nothing for code in codes]
    by_tenor = [steps_of(state, [tenor_subject(code, tenor) for code in codes]) for tenor in SWAP_TENORS]
    whole = {name: inputs[name] for name in ("trading_days", "central", "base_rate", "overnight")}
    columns = {
        **named("pair", {side: [series[code][side] for code in codes] for side in ("first", "second")}),
        **named(MARGIN, steps_of(state, codes)),
        **named(RATES, stacked(by_tenor)),
        "swap.rate": np.array(swaps, float).T,
    }
    return PublicInputs(whole | {"date": inputs["day"]}, codes, columns)


def recalculate(given: PublicInputs, values: Snapshot, edition: int, trace: Trace) -> Recalculated:
    whole, swaps = numbers(given.market), given.columns.get("swap.rate")
    instruments = {
        code: {**pair, "swaps": cast(Floats, swaps)[None, :, at]}
        for at, (code, pair) in enumerate(given.frame("pair").to_dict("index").items())
    }
    inputs = whole | {
        "edition": edition,
        "day": date.fromisoformat(whole["date"]),
        "instruments": instruments,
        "default_addon": {
            code: values.number("default_addon", qualifier=code) for code in (TENGE, *given.codes)
        },
    }
    run = _OneDay(with_own_parameters(cast(FxInputs, inputs), values, ""), trace, given)
    return replace(run.found, results=results(run))


class _OneDay(FxRun):
    """Takes each series through the last day alone."""

    def __init__(self, inputs: FxInputs, trace: Trace, given: PublicInputs) -> None:
        super().__init__(inputs, trace)
        self.given, self.found = given, Recalculated()

    def margins(self, code: str, rates: Rates) -> tuple[float, float]:
        at, trace = [self.given.codes.index(code)], self.trace.among([code])
        step, values = self.given.step(MARGIN, at), dict[str, Any](rates["parameters"])
        least = {
            name: np.nan_to_num(values[name]).item() for name in ("min_margin_rate", "min_concentration_rate")
        }
        trace.heading(msg("Margin rate"))
        rule, closures = (
            MarginRule.read((values | least).__getitem__),
            Closures(step.may_jump, step.days_ahead),
        )
        result = margin_rates(step.deviation, rule, closures, step.before, trace)
        self.found.states.append((MARGIN, at, result.state))
        margin, concentration = result.margin_rate[-1, 0], result.concentration_rate[-1, 0]
        if np.isnan(margin):
            trace.verdict(msg("Until a series has three days, the minimums apply."))
            margin, concentration = np.minimum(up(list(least.values()), values["margin_step"]), 1)
        return float(margin), float(concentration)

    def interest_risk_of(self, code: str, rates: Rates) -> tuple[Floats, Floats]:
        at, trace = (slice(None), self.given.codes.index(code)), self.trace.among(swap_subjects(code))
        if trace.position is not None:
            trace = replace(trace, position=int(self.serving[trace.position]))
        step, values = self.given.step(RATES, at), dict[str, Any](rates["parameters"])
        for name in TENOR_PARAMETERS:
            values[name] = np.nan_to_num(interpolate(SWAP_TENORS, values[name], SWAP_TENORS))
        trace.heading(msg("Interest-rate risk"))
        trace.parameters(*TENOR_PARAMETERS, tenor=SWAP_TENORS[trace.position or 0])
        rule = InterestRule.read(values.__getitem__)
        risk = interest_risk(step.deviation, rule, step.may_jump, step.before, trace)
        self.found.states.append((RATES, at, risk.state))
        return risk.rise[-1, self.serving], risk.fall[-1, self.serving]
