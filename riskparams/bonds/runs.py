"""Concentration limits of bonds: their group's share of the bonds outstanding. RM 19.3."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from django.db.models import Q

from core.bulk import read_frame
from core.editions import RunInputs
from core.explain import Shown, Trace
from core.i18n import msg
from core.numbers import Floats, up
from marketdata.instruments.models import Kind
from marketdata.instruments.queries import selected, with_standing
from riskparams.bonds import suggestions  # noqa: F401 - it declares a kind of run
from riskparams.catalogue import Market
from riskparams.formulas.volatility import Fundamentals
from riskparams.reviews.sections import SECTIONS, Item, Scope, Section, as_units
from valuation.bond_groups.queries import membership

if TYPE_CHECKING:
    from riskparams.reviews.workbook import Book

OUTSTANDING = msg("Bonds outstanding")
UNKNOWN_ISSUE = msg("The number of bonds outstanding is not known. Import it, or give an expert value.")


class BondIssues(RunInputs):
    """The inputs of the review's section, with a group and a number of bonds for each code."""

    codes: list[str]
    groups: list[str]
    outstanding: Floats
    issue_share: dict[str, float]
    """A fraction, by code."""


def gather(scope: Scope) -> BondIssues:
    """The listed bonds that will not have been redeemed when the review applies.

    Outside the T+ list trades are fully covered, so an issue of unknown size needs no expert's limit.
    """
    listed = selected([Kind.BOND]).listed(scope.as_of).exclude(bond__maturity__lte=scope.applies_on)
    listed = with_standing(listed, scope.applies_on).filter(
        Q(t_plus=True) | Q(bond__outstanding__isnull=False)
    )
    bonds = read_frame(listed, "code", "bond__outstanding").sort_values("code")
    codes, groups = bonds["code"].tolist(), membership(scope.applies_on)
    shares = {g: scope.snapshot.number("issue_share", group=g) for g in {groups.get(c, "") for c in codes}}
    return {
        "codes": codes,
        "groups": [groups.get(code, "") for code in codes],
        "outstanding": bonds["bond__outstanding"].to_numpy(float, na_value=np.nan),
        "issue_share": {code: shares[groups.get(code, "")] for code in codes},
    }


def calculate(inputs: BondIssues, fundamentals: Fundamentals, trace: Trace) -> Iterator[Item]:
    """L_conc = up(issue_share * bonds outstanding, 1). The methodology gives no formula; this one is ours."""
    codes, trace = inputs["codes"], trace.among(inputs["codes"])
    shares = np.array([inputs["issue_share"].get(code, np.nan) for code in codes], dtype=float)
    trace.heading(msg("Concentration limit"))
    trace.step(msg("Bond group"), np.array([g or "—" for g in inputs["groups"]]), shown=Shown.TEXT)
    trace.parameters("issue_share")
    trace.step(OUTSTANDING, inputs["outstanding"], symbol="outstanding")
    limits = trace.step(
        msg("Concentration limit"),
        up(shares * inputs["outstanding"], 1),
        symbol="L_conc",
        formula="up(issue_share * outstanding, 1)",
        article="RM 19.3",
    )
    trace.verdict(UNKNOWN_ISSUE, when=np.isnan(limits))
    for code, group, limit in zip(codes, inputs["groups"], limits.tolist(), strict=True):
        value = as_units(limit)
        notes = [msg("Bond group %(group)s.", group=group)] if group else []
        yield Item(
            "concentration_limit", value, code, flags=[UNKNOWN_ISSUE] if value is None else [], notes=notes
        )


def workbook(book: Book, inputs: BondIssues, fundamentals: Fundamentals, code: str) -> None:
    from riskparams.reviews.workbook import rounded_up

    outstanding = inputs["outstanding"][inputs["codes"].index(code)]
    if np.isnan(outstanding):
        book.result("concentration_limit", '""')
    else:
        share = book.parameter("issue_share", inputs["issue_share"][code])
        book.result(
            "concentration_limit",
            rounded_up(f"{share}*{book.given('outstanding', OUTSTANDING, outstanding)}"),
        )


SECTIONS.register(Section("bonds", [Market.STOCK], gather, calculate, workbook))
