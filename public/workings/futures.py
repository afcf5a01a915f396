"""The derivatives market's day from its public inputs. A contract's settlement price is one of them."""

from dataclasses import fields
from typing import Any, cast

import pandas as pd

from core.explain import SILENT, Shown, Trace
from core.i18n import msg
from public.workings.inputs import PublicInputs, Recalculated, named
from riskparams.formulas.futures_day import MINIMUMS, Contract, FuturesInputs, bounds, figures
from riskparams.futures.gathering import with_own_parameters
from riskparams.register.snapshot import Snapshot

_CONTRACT = ["underlying", "number", "days", "places", "tick", "price", "normalised", "rate_risk"]


def disclose(inputs: Any, results: Any) -> PublicInputs:
    """Only what is named here leaves the run."""
    contracts = results["contracts"]
    return PublicInputs(
        {"date": inputs["day"]}, contracts["instrument"].tolist(), named("contract", contracts[_CONTRACT])
    )


def recalculate(given: PublicInputs, values: Snapshot, edition: int, trace: Trace) -> Recalculated:
    listed = given.frame("contract").reindex(columns=_CONTRACT).reset_index(names="instrument")
    listed = with_own_parameters(cast(FuturesInputs, {"contracts": listed}), values, "")["contracts"]
    contracts = listed.assign(
        centre=listed["price"],
        margin_rate=listed["min_margin_rate"],
        concentration_rate=listed["min_concentration_rate"],
        corridor_width=listed["futures_corridor_width"],
        negative_prices=listed["futures_negative_prices"].astype(bool),
    )[[field.name for field in fields(Contract)]]
    rows = []
    for terms in contracts.itertuples(index=False):
        contract = Contract(*terms)
        own = trace if (trace.subject or "").partition(":")[0] == contract.instrument else SILENT
        _report(contract, own)
        rows += bounds(contract, own)
    risks = {"tenor": contracts["days"], "rise": contracts["rate_risk"], "fall": contracts["rate_risk"]}
    return Recalculated(
        {
            "figures": figures(contracts),
            "terms": contracts[["instrument", "days"]].assign(**risks),
            "bounds": pd.DataFrame(rows),
            "contracts": contracts,
        }
    )


def _report(contract: Contract, trace: Trace) -> None:
    trace.heading(msg("Settlement price"))
    trace.verdict(
        msg("A future's price is its underlying's, carried to its expiry, unless the Committee set it."),
        article="RM 9",
    )
    trace.step(
        msg("Underlying price in the contract's units"), contract.normalised, symbol="N", article="RM 11.4"
    )
    trace.step(msg("Settlement price"), contract.price, symbol="CP", article="RM 9")
    trace.heading(msg("Margin and concentration rates"))
    trace.parameters(*MINIMUMS)
    trace.verdict(msg("Both rates start each day at their approved minimums."), article="RM 11.2")
    trace.step(msg("Concentration rate"), contract.concentration_rate, symbol="ConcR", shown=Shown.PERCENT)
    trace.step(msg("Margin rate"), contract.margin_rate, symbol="MR", shown=Shown.PERCENT)
    trace.heading(msg("Interest-rate risk"))
    label = msg("Interest-rate risk at the contract's term")
    trace.step(label, contract.rate_risk, symbol="U = D", article="RM 10.6", shown=Shown.PERCENT)
