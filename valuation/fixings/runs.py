"""The run that fixes a day's rates."""

from datetime import time
from decimal import Decimal
from typing import TypedDict

from audit.runs.services import RunKind
from core.editions import RunInputs
from core.explain import Trace
from core.i18n import msg
from valuation.formulas.fixings import FixingDeal, Window, fixing


class FixingInputs(RunInputs):
    windows: list[str]
    """Those that have closed."""
    deals: list[list[str]]
    """Each as `frozen` gives it."""
    excluded: list[str]


class FixingResult(TypedDict):
    """A `WindowResult`, as it is stored."""

    rate: Decimal | None
    deals: int
    volume: Decimal
    excluded: int


def frozen(deal: FixingDeal) -> list[str]:
    """The deal as a run keeps it."""
    return [deal.number, deal.time.isoformat(), str(deal.price), str(deal.quantity), deal.mode]


def calculate(inputs: FixingInputs, trace: Trace) -> dict[str, FixingResult]:
    """The result for each window. An explanation's subject is a window."""
    deals = [
        FixingDeal(number, time.fromisoformat(at), Decimal(price), Decimal(quantity), mode)
        for number, at, price, quantity, mode in inputs["deals"]
    ]
    excluded, results = set(inputs["excluded"]), {}
    for window in inputs["windows"]:
        rate, used, volume, left_out = fixing(deals, Window(window), excluded, trace.among([window]))
        results[window] = FixingResult(rate=rate, deals=used, volume=volume, excluded=left_out)
    return results


FIXINGS = RunKind("fixings", msg("USD/KZT fixings"), calculate)
