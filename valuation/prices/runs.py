"""The valuation as a kind of run. Its subjects are securities' codes, and `group:` with a group's."""

from audit.runs.services import Bundle, RunKind
from core.explain import Trace
from core.i18n import msg
from valuation.formulas.settlement import value_day


def _calculate(inputs: Bundle, trace: Trace) -> Bundle:
    if trace:  # no other security's samples bear on the subject, and they are most of the work
        trades = inputs["trades"]
        inputs = {**inputs, "trades": trades[trades["instrument"] == trace.subject]}
    return value_day(inputs, trace)


SETTLEMENT_PRICES = RunKind("settlement_prices", msg("Settlement prices"), _calculate)
