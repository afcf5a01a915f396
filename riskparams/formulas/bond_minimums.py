"""A suggested minimum margin rate for a bond whose own history is too short. RM 16.3.

The article leaves the method to the Committee's experts, so both methods here are ours. Rates are fractions.
"""

from typing import TypedDict

import numpy as np
import pandas as pd

from core.editions import RunInputs
from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from core.numbers import Bools, Floats, up
from riskparams.formulas.limits import PERCENT
from riskparams.formulas.volatility import Fundamentals, estimate, rate_deviations

BY_GROUP, BY_DURATION = "group", "duration"


class CurveHistory(TypedDict):
    rates: Floats
    """The curve in force as (days, key tenors), NaN before the first."""
    fresh: Bools
    """The days that have a curve of their own."""


class MinimumInputs(RunInputs):
    fundamentals: dict[str, float]
    bonds: pd.DataFrame
    """`instrument`, `group`, `currency`, modified `duration`, `floor`, and the review's `minimum` or NaN."""
    curves: dict[str, CurveHistory]
    tenors: list[float]


class MinimumResults(TypedDict):
    minimums: pd.DataFrame
    """A row for each bond that has a suggestion: `instrument`, `group`, `method`, `rate`, `duration`,
    `volatility` and `peer`."""


def curve_volatility(history: CurveHistory, fundamentals: Fundamentals) -> Floats:
    """The review's estimate of volatility, on the curve's changes over the risk horizon, by key tenor."""
    rates = history["rates"]
    fresh = np.broadcast_to(history["fresh"][:, None], rates.shape)
    return estimate(rate_deviations(rates, fundamentals.risk_horizon), fresh, fundamentals).sigma


def calculate(inputs: MinimumInputs, trace: Trace = SILENT) -> MinimumResults:
    """MR_min = up(max(by group, by duration, k_MRmin), 1%), from 1% to 100%, where either method has data.

    By duration it is alpha * D * the largest volatility of the currency's curve. By group it is the highest
    calculated minimum in the group, each raised in proportion where the bond's duration is the longer.
    """
    fundamentals, bonds = Fundamentals.read(inputs["fundamentals"].__getitem__), inputs["bonds"]
    thin = bonds[bonds["minimum"].isna()].reset_index(drop=True)
    trace = trace.among(thin["instrument"].tolist())
    by_tenor = {code: curve_volatility(each, fundamentals) for code, each in inputs["curves"].items()}
    largest = {code: float(np.fmax.reduce(sigmas)) for code, sigmas in by_tenor.items()}

    trace.heading(msg("From duration and the curve's volatility"))
    trace.parameters("confidence", "history_days", "risk_horizon")
    if trace and (sigmas := by_tenor.get(thin["currency"].iloc[trace.position or 0])) is not None:
        columns = [(msg("Term, years"), Shown.NUMBER), (msg("Volatility"), Shown.PERCENT)]
        known = [
            pair for pair in zip(inputs["tenors"], sigmas.tolist(), strict=True) if not np.isnan(pair[1])
        ]
        trace.listing(msg("The curve's volatility at each key tenor"), columns, known)
    duration = trace.step(msg("Modified duration"), thin["duration"].to_numpy(float), symbol="D")
    volatility = trace.step(
        msg("The curve's largest volatility"),
        thin["currency"].map(largest).to_numpy(float),
        symbol="σ_curve",
        shown=Shown.PERCENT,
    )
    trace.verdict(
        msg("This method does not see the issuer's credit spread move."), when=~np.isnan(volatility)
    )
    by_duration = trace.step(
        msg("Minimum by duration"),
        fundamentals.alpha * duration * volatility,
        symbol="MR_duration",
        formula="α · D · σ_curve",
        shown=Shown.PERCENT,
    )

    trace.heading(msg("From the bond's group"))
    peers = _strictest_peers(thin, bonds)
    trace.step(msg("Bond group"), thin["group"].replace("", "—").to_numpy(str), shown=Shown.TEXT)
    trace.verdict(msg("No bond of its group has a calculated minimum."), when=peers["rate"].isna().to_numpy())
    compared = trace if trace and trace.pick(peers["rate"].notna().to_numpy()) else SILENT
    compared.step(msg("The bond that it is compared with"), peers["peer"].to_numpy(str), shown=Shown.TEXT)
    compared.step(
        msg("That bond's minimum"), peers["minimum"].to_numpy(float), symbol="MR_peer", shown=Shown.PERCENT
    )
    compared.step(msg("That bond's modified duration"), peers["duration"].to_numpy(float), symbol="D_peer")
    by_group = compared.step(
        msg("Minimum by group"),
        peers["rate"].to_numpy(float),
        symbol="MR_group",
        formula="MR_peer · max(1, D / D_peer)",
        shown=Shown.PERCENT,
    )

    trace.heading(msg("Suggested minimum"))
    trace.parameters("margin_floor")
    least = np.maximum(thin["floor"].to_numpy(float), PERCENT)
    rate = trace.step(
        msg("Suggested minimum"),
        np.minimum(up(np.maximum(np.fmax(by_group, by_duration), least), PERCENT), 1.0),
        symbol="MR_min",
        formula="up(max(MR_group, MR_duration, k_MRmin, 1%), 1%)",
        article="RM 16.3",
        shown=Shown.PERCENT,
    )
    method = np.where(np.isnan(by_group) | (by_duration > by_group), BY_DURATION, BY_GROUP)
    found = thin[["instrument", "group", "duration"]].assign(
        method=method, rate=rate, volatility=volatility, peer=peers["peer"]
    )
    return {"minimums": found[found["rate"].notna()].reset_index(drop=True)}


def _strictest_peers(thin: pd.DataFrame, bonds: pd.DataFrame) -> pd.DataFrame:
    """For each thin bond, the bond of its group that gives the highest `rate`, with that bond's own facts."""
    known = bonds[bonds["minimum"].notna() & (bonds["group"] != "")].rename(columns={"instrument": "peer"})
    own = thin[["instrument", "group", "duration"]].rename(columns={"duration": "own"})
    both = own.merge(known[["peer", "group", "minimum", "duration"]], on="group")
    both["rate"] = both["minimum"] * np.fmax(both["own"] / both["duration"].where(both["duration"] > 0), 1.0)
    best = both.sort_values(["rate", "peer"], ascending=[False, True]).drop_duplicates("instrument")
    return (
        best.set_index("instrument").reindex(thin["instrument"]).reset_index(drop=True).fillna({"peer": ""})
    )
