"""Minimums by another method, for the bonds of a review that have too little history. RM 16.3.

They are a run of their own beside the review's, and become values only when a person accepts them.
"""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd
from django.conf import settings

from audit.runs.kinds import RunKind
from audit.runs.models import Run
from audit.runs.services import Computed, compute
from core.i18n import Message, msg
from core.numbers import percent, round_half_up
from marketdata.formulas.calendar import as_days
from riskparams.catalogue import Market
from riskparams.formulas.bond_minimums import (
    BY_GROUP,
    CurveHistory,
    MinimumInputs,
    MinimumResults,
    calculate,
)
from riskparams.reviews.sections import Item, Scope
from valuation.bonds.queries import bond_book
from valuation.curves.queries import curve_book

BOND_MINIMUMS = RunKind("bond_minimums", msg("Suggested minimums of bonds"), calculate)
PARAMETER = "min_margin_rate"


class Suggestion(NamedTuple):
    group: str
    rate: Decimal
    grounds: Message


def suggest_minimums(
    scope: Scope, items: Iterable[Item], groups: Mapping[str, str]
) -> Computed[MinimumResults] | None:
    """None if no bond lacks a minimum. A rate that a rule fixes says nothing of a group's risk."""
    if scope.market != Market.STOCK:
        return None
    items = list(items)
    fixed = {item.instrument for item in items if item.parameter == "max_margin_rate"}
    minimums = {
        it.instrument: it.value for it in items if it.parameter == PARAMETER and it.instrument not in fixed
    }
    if None not in minimums.values():
        return None
    book = bond_book(scope.as_of, minimums)
    codes = list(book.codes)
    if all(minimums[code] is not None for code in codes):
        return None
    curves, currencies = (
        curve_book(scope.days[0].item(), scope.as_of),
        book.terms["currency"].to_numpy(object),
    )
    # A bond without prices has no yield of its own, so its duration is taken at the curve's.
    settles = np.maximum(as_days(book.terms["issue_date"]), as_days(scope.as_of))
    flows = book.flows(settles)
    duration = flows.modified_duration(np.nan_to_num(curves.rates(currencies, scope.as_of, flows.term)))
    tenors = list(settings.CURVE_KEY_TENORS)
    histories: dict[str, CurveHistory] = {
        code: {
            "rates": curves.rates(code, scope.days[:, None], tenors),
            "fresh": np.isin(scope.days, as_days(curves.frame.loc[curves.frame["currency"] == code, "day"])),
        }
        for code in sorted(set(currencies))
    }
    bonds = {
        "instrument": codes,
        "group": [groups.get(code, "") for code in codes],
        "currency": currencies.tolist(),
        "duration": duration,
        "floor": scope.snapshot.array("margin_floor", codes, groups=groups),
        "minimum": [np.nan if (rate := minimums[code]) is None else float(rate / 100) for code in codes],
    }
    inputs: MinimumInputs = {
        "fundamentals": asdict(scope.fundamentals),
        "bonds": pd.DataFrame(bonds),
        "curves": histories,
        "tenors": tenors,
    }
    return compute(BOND_MINIMUMS, inputs)


def suggestions_in(results: MinimumResults) -> dict[str, Suggestion]:
    """By bond, each with the sentence that labels it."""
    found = {}
    for row in results["minimums"].to_dict("records"):
        rate = percent(row["rate"])
        grounds = (
            msg(
                "Suggested by another method (RM 16.3): %(rate)s percent, from the minimum of %(peer)s in "
                "its group %(group)s.",
                rate=rate,
                peer=row["peer"],
                group=row["group"],
            )
            if row["method"] == BY_GROUP
            else msg(
                "Suggested by another method (RM 16.3): %(rate)s percent, from a modified duration of "
                "%(duration)s and a volatility of the curve of %(volatility)s points.",
                rate=rate,
                duration=round_half_up(row["duration"], 2),
                volatility=round_half_up(row["volatility"] * 100, 3),
            )
        )
        found[row["instrument"]] = Suggestion(row["group"], rate, grounds)
    return found


def suggestions_run(review: Run) -> Run | None:
    """The run that was stored with a review. The two read the data at the same moment."""
    same = {"market": review.market, "as_of": review.as_of, "known_at": review.known_at}
    return Run.objects.filter(kind=BOND_MINIMUMS.name, **same).first()
