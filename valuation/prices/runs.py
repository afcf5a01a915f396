"""The valuation as a kind of run. Its subjects are securities' codes, and `group:` with a group's."""

from audit.runs.services import RunKind
from core.i18n import msg
from valuation.formulas.settlement import value_day
from valuation.formulas.valuation_day import ValuationInputs


def _narrow(inputs: ValuationInputs, subject: str) -> ValuationInputs:
    """No other security's samples bear on the subject, and they are most of the work."""
    trades = inputs["trades"]
    return {**inputs, "trades": trades[trades["instrument"] == subject]}


SETTLEMENT_PRICES = RunKind("settlement_prices", msg("Settlement prices"), value_day, narrow=_narrow)
