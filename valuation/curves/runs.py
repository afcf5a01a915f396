"""The run that makes curves, for one day or for a stretch of days."""

from audit.runs.services import Bundle, RunKind
from core.explain import Trace
from core.i18n import msg
from valuation.formulas.curve_table import curve_table


def calculate(inputs: Bundle, trace: Trace) -> Bundle:
    """An explanation's subject is a currency and a day: `USD 2024-03-01`."""
    curves, warnings = curve_table(inputs["yields"], inputs["published"], inputs["days"], trace)
    return {"curves": curves, "warnings": warnings}


CURVES = RunKind("curves", msg("Yield curves"), calculate)
