"""The register's values as the stock market's daily formulas take them."""

from typing import Any, cast

import numpy as np
import pandas as pd

from marketdata.instruments.models import TENGE
from riskparams.formulas.stock.inputs import (
    FUNDAMENTALS,
    OWN_PARAMETERS,
    TENOR_PARAMETERS,
    StockInputs,
    StockParameters,
)
from riskparams.register.snapshot import Snapshot
from valuation.formulas.repo import KEY_TENORS
from valuation.formulas.swaps import DOLLAR


def read_parameters(values: Snapshot, securities: pd.DataFrame, participant: str = "") -> StockParameters:
    """Everyone's parameters, or those of one participant."""
    codes = securities.index.tolist()
    groups = dict(zip(codes, securities["group"].tolist(), strict=True))
    parameters: dict[str, Any] = {name: values.number(name) for name in FUNDAMENTALS}
    for name in OWN_PARAMETERS:
        parameters[name] = values.array(name, codes, groups=groups, participant=participant)
    for name in TENOR_PARAMETERS:
        parameters[name] = np.array(
            [
                values.array(name, codes, groups=groups, participant=participant, tenor=each)
                for each in KEY_TENORS
            ]
        )
    parameters["default_addon"] = {
        currency: values.number("default_addon", qualifier=currency) for currency in (TENGE, DOLLAR)
    }
    # A default rate is for exactly its subject, so the tenge's, which names no instrument, is not inherited.
    parameters["default_rate"] = {
        each.key.instrument or TENGE: float(each.value) / 100
        for each in sorted(values.entries("default_rate"), key=lambda each: each.key.participant)
        if each.key.participant in ("", participant) and not each.key.qualifier
    }
    return cast(StockParameters, parameters)


def with_own_parameters(inputs: StockInputs, values: Snapshot, participant: str) -> StockInputs:
    """A run's inputs as they are for one participant."""
    return {**inputs, "parameters": read_parameters(values, inputs["securities"], participant)}
