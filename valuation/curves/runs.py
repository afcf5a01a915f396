"""The run that makes curves, for one day or for a stretch of days."""

from typing import TypedDict

import pandas as pd

from audit.runs.services import RunKind
from core.editions import RunInputs
from core.explain import Trace
from core.i18n import Message, msg
from valuation.formulas.curve_table import curve_table


class CurveInputs(RunInputs):
    """The arguments of `curve_table`."""

    days: pd.DataFrame
    yields: pd.DataFrame
    published: pd.DataFrame


class CurveResults(TypedDict):
    curves: pd.DataFrame
    warnings: dict[str, Message]


def calculate(inputs: CurveInputs, trace: Trace) -> CurveResults:
    """An explanation's subject is a currency and a day: `USD 2024-03-01`."""
    curves, warnings = curve_table(inputs["yields"], inputs["published"], inputs["days"], trace)
    return {"curves": curves, "warnings": warnings}


CURVES = RunKind("curves", msg("Yield curves"), calculate)
