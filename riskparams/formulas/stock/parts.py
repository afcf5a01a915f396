"""The stock market's day in parts, for several workers or for one explanation.

A security's figures depend on no other's. A basket's depend on its securities', so they stay together.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np
import pandas as pd

from audit.runs.kinds import SMALLEST_PART
from core.numbers import Bools
from riskparams.formulas.step_rule import DAILY_LAGS
from riskparams.formulas.stock.day import StockResults, in_order
from riskparams.formulas.stock.inputs import (
    OWN_PARAMETERS,
    TENOR_PARAMETERS,
    History,
    Rules,
    StockInputs,
    StockMarket,
    StockParameters,
)
from riskparams.formulas.stock.margins import lacks_minimums
from riskparams.formulas.stock.morning import Morning


def split(inputs: StockInputs, most_parts: int) -> list[StockInputs]:
    """Parts of about equal size. The first has the baskets, and carries the curves' state forward."""
    market = StockMarket(inputs)
    codes = market.securities.index
    count = min(most_parts, len(codes) // SMALLEST_PART)
    if count < 2:
        return [inputs]
    together = codes.isin([*_with_members(market, list(market.inputs["members"])), *_first_bonds(market)])
    place = np.empty(len(codes), np.int64)
    place[np.argsort(~together, kind="stable")] = np.arange(len(codes))
    part = np.where(together, 0, place * count // len(codes))
    return [_only(market, part == number) for number in np.unique(part)]


def narrow(inputs: StockInputs, subject: str) -> StockInputs:
    """What one explanation needs. A currency's default rate needs no instrument, so it gets the first."""
    market = StockMarket(inputs)
    named = [code for code in (subject, subject.rpartition(":")[0]) if code in market.securities.index]
    return _only(market, market.securities.index.isin(_with_members(market, named or market.codes[:1])))


def merge(results: list[StockResults]) -> StockResults:
    """The results of `split`'s parts as one."""
    first, states = results[0], [each["state"] for each in results]
    margins = [state["margins"] for state in states if state["margins"] is not None]
    return first | {
        "figures": _rows([each["figures"] for each in results]),
        "terms": _rows([each["terms"] for each in results]),
        "bounds": _rows([each["bounds"] for each in results]),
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


def _with_members(market: StockMarket, codes: Sequence[str]) -> list[str]:
    return [*codes, *(member for code in codes for member in market.inputs["members"].get(code, ()))]


def _first_bonds(market: StockMarket) -> list[str]:
    """Of each currency, the bond with whose history the whole run would work out that curve's state."""
    advanced = [
        code
        for each in market.inputs["histories"]
        if len(each["days"]) > DAILY_LAGS
        for code in each["codes"]
    ]
    rows = market.securities.loc[advanced]
    return rows[rows["rules"] == Rules.BOND].drop_duplicates("currency").index.tolist()


def _only(market: StockMarket, chosen: Bools) -> StockInputs:
    inputs, securities, read = market.inputs, market.securities[chosen], market.reader()
    own = {name: read(name)[..., chosen] for name in (*OWN_PARAMETERS, *TENOR_PARAMETERS)}
    parts = [_history(each, securities.index) for each in inputs["histories"]]
    return inputs | {
        "securities": securities,
        "parameters": cast(StockParameters, {**market.parameters, **own}),
        "histories": [part for part in parts if part["codes"]],
        "members": {code: held for code, held in inputs["members"].items() if code in securities.index},
        "reviewed": lacks_minimums(market)[1],
    }


def _history(history: History, codes: pd.Index) -> History:
    known = pd.Index(history["codes"])
    kept = known.isin(codes)
    return {**history, "codes": known[kept].tolist(), "prices": history["prices"][:, kept]}


def _rows(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """An empty frame is left out, since its columns have no types."""
    filled = [frame for frame in frames if len(frame)] or frames[:1]
    return pd.concat(filled).sort_values("instrument", kind="stable", ignore_index=True)


def _by_code(frames: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames).sort_index()
