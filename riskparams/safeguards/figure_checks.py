"""The checks of what a market's day gives: Cap and Shape."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from core.i18n import Message, msg
from riskparams.catalogue import Market
from riskparams.daily.queries import run_kind
from riskparams.daily.results import BoundKind
from riskparams.safeguards.examining import Examination, Found
from riskparams.safeguards.models import Check
from riskparams.safeguards.price_checks import brief
from riskparams.safeguards.thresholds import NOISE
from valuation.prices.runs import SETTLEMENT_PRICES

CORRIDORS = {
    BoundKind.PRICE.value: msg("Price corridor"),
    BoundKind.REPO.value: msg("Repo corridor"),
    BoundKind.SWAP.value: msg("Swap corridor"),
}


def caps(exam: Examination) -> Iterator[Found]:
    """A margin rate that the market, and not its minimum, has driven to its maximum. Futures follow these."""
    valued = exam.results(SETTLEMENT_PRICES.name)
    groups = (
        dict(zip(valued["prices"]["instrument"], valued["prices"]["group"], strict=True)) if valued else {}
    )
    for market in (Market.STOCK, Market.FX):
        figures = (exam.results(run_kind(market)) or {}).get("figures")
        if figures is None or "min_margin_rate" not in figures:
            continue
        raised = figures[figures["margin_rate"] > figures["min_margin_rate"] + NOISE]
        most = exam.values(market).array("max_margin_rate", raised["instrument"], groups=groups)
        for row in raised[raised["margin_rate"] >= most - NOISE].itertuples():
            message = msg(
                "The margin rate of %(code)s has reached its maximum, %(rate)s percent.",
                code=row.instrument,
                rate=brief(row.margin_rate * 100),
            )
            yield Found(Check.CAP, row.instrument, message, about={"instrument": row.instrument})


def shapes(exam: Examination) -> Iterator[Found]:
    """Corridors in which no order, or not even one at the centre, could be placed."""
    for market in Market:
        results = exam.results(run_kind(market)) or {}
        if (bounds := results.get("bounds")) is None or bounds.empty:
            continue
        low, high = bounds["low"].to_numpy(float), bounds["high"].to_numpy(float)
        centre = bounds["centre"].to_numpy(float) if "centre" in bounds else np.full(len(bounds), np.nan)
        slack = _half_a_digit(bounds) + NOISE
        faults = {
            "inverted": low > high + NOISE,
            "empty": np.abs(high - low) <= NOISE,
            "off centre": (low < high) & ((centre < low - slack) | (centre > high + slack)),
        }
        figures = results["figures"]
        fixed = set(figures.loc[figures["margin_rate"] == 0, "instrument"])  # a certificate is always 1 tenge
        for fault, which in faults.items():
            rows = bounds[which]
            rows = rows[rows["kind"].isin(CORRIDORS)].drop_duplicates(["instrument", "kind"])
            for code, kind in zip(rows["instrument"], rows["kind"], strict=True):
                if not (fault == "empty" and kind == BoundKind.PRICE and code in fixed):
                    message = _in_words(fault, code, CORRIDORS[kind])
                    yield Found(Check.SHAPE, code, message, f"shape {code} {kind} {fault}", imports=())


def _half_a_digit(bounds: Any) -> Any:
    """A bound is rounded to its price's places, and the centre may have more."""
    places = bounds["places"].to_numpy(float) if "places" in bounds else np.nan
    return np.nan_to_num(0.5 * 10.0**-places)


def _in_words(fault: str, code: str, corridor: Message) -> Message:
    if fault == "inverted":
        return msg(
            "%(code)s: %(corridor)s has its lower bound above the upper.", code=code, corridor=corridor
        )
    if fault == "empty":
        return msg("%(code)s: %(corridor)s has no width.", code=code, corridor=corridor)
    return msg("%(code)s: %(corridor)s excludes its own centre.", code=code, corridor=corridor)
