"""The stock market's day in parts, for several workers or for one explanation.

A security's figures depend on no other's. A basket's depend on its securities', so they stay together.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from audit.runs.bundles import Bundle
from audit.runs.kinds import SMALLEST_PART
from core.numbers import Bools
from riskparams.formulas.step_rule import DAILY_LAGS
from riskparams.formulas.stock.day import in_order
from riskparams.formulas.stock.inputs import OWN_PARAMETERS, TENOR_PARAMETERS, Rules, StockInputs
from riskparams.formulas.stock.margins import lacks_minimums
from riskparams.formulas.stock.morning import Morning


def split(bundle: Bundle, most_parts: int) -> list[Bundle]:
    """Parts of about equal size. The first has the baskets, and carries the curves' state forward."""
    inputs = StockInputs(**bundle)
    codes = inputs.securities.index
    count = min(most_parts, len(codes) // SMALLEST_PART)
    if count < 2:
        return [bundle]
    together = codes.isin([*_with_members(inputs, list(inputs.members)), *_first_bonds(inputs)])
    place = np.empty(len(codes), np.int64)
    place[np.argsort(~together, kind="stable")] = np.arange(len(codes))
    part = np.where(together, 0, place * count // len(codes))
    return [_only(inputs, part == number) for number in np.unique(part)]


def narrow(bundle: Bundle, subject: str) -> Bundle:
    """What one explanation needs. A currency's default rate needs no instrument, so it gets the first."""
    inputs = StockInputs(**bundle)
    named = [code for code in (subject, subject.rpartition(":")[0]) if code in inputs.securities.index]
    return _only(inputs, inputs.securities.index.isin(_with_members(inputs, named or inputs.codes[:1])))


def merge(results: list[Bundle]) -> Bundle:
    """The results of `split`'s parts as one."""
    first, states = results[0], [each["state"] for each in results]
    margins = [state["margins"] for state in states if state["margins"] is not None]
    return first | {
        **{name: _rows([each[name] for each in results]) for name in ("figures", "terms", "bounds")},
        "morning": vars(Morning.joined([Morning(**each["morning"]) for each in results])),
        "state": first["state"]
        | {
            "series": _by_code([state["series"] for state in states]),
            "margins": _by_code(margins) if margins else None,
            "rates": {
                tenor: _by_code([state["rates"][tenor] for state in states]) for tenor in states[0]["rates"]
            },
        },
        "failures": in_order(failure for each in results for failure in each["failures"]),
    }


def _with_members(inputs: StockInputs, codes: Sequence[str]) -> list[str]:
    return [*codes, *(member for code in codes for member in inputs.members.get(code, ()))]


def _first_bonds(inputs: StockInputs) -> list[str]:
    """Of each currency, the bond with whose history the whole run would work out that curve's state."""
    advanced = [code for each in inputs.histories if len(each["days"]) > DAILY_LAGS for code in each["codes"]]
    rows = inputs.securities.loc[advanced]
    return rows[rows["rules"] == Rules.BOND].drop_duplicates("currency").index.tolist()


def _only(inputs: StockInputs, chosen: Bools) -> Bundle:
    securities = inputs.securities[chosen]
    own = {name: inputs.parameters[name][..., chosen] for name in (*OWN_PARAMETERS, *TENOR_PARAMETERS)}
    return replace(
        inputs,
        securities=securities,
        parameters={**inputs.parameters, **own},
        histories=[part for each in inputs.histories if (part := _history(each, securities.index))["codes"]],
        members={code: held for code, held in inputs.members.items() if code in securities.index},
        reviewed=lacks_minimums(inputs)[1],
    ).to_bundle()


def _history(history: Mapping[str, Any], codes: pd.Index) -> Bundle:
    known = pd.Index(history["codes"])
    kept = known.isin(codes)
    return {**history, "codes": known[kept].tolist(), "prices": history["prices"][:, kept]}


def _rows(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """An empty frame is left out, since its columns have no types."""
    filled = [frame for frame in frames if len(frame)] or frames[:1]
    return pd.concat(filled).sort_values("instrument", kind="stable", ignore_index=True)


def _by_code(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames).sort_index()
