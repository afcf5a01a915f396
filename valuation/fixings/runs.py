"""The run that fixes a day's rates."""

from datetime import time
from decimal import Decimal

from audit.runs.services import Bundle, RunKind
from core.explain import Trace
from core.i18n import msg
from valuation.formulas.fixings import FixingDeal, Window, fixing


def calculate(inputs: Bundle, trace: Trace) -> Bundle:
    """The result for each of the closed `windows`. An explanation's subject is a window."""
    deals = [
        FixingDeal(number, time.fromisoformat(at), Decimal(price), Decimal(quantity), mode)
        for number, at, price, quantity, mode in inputs["deals"]
    ]
    excluded = set(inputs["excluded"])
    return {
        window: fixing(deals, Window(window), excluded, trace.among([window]))._asdict()
        for window in inputs["windows"]
    }


FIXINGS = RunKind("fixings", msg("USD/KZT fixings"), calculate)
