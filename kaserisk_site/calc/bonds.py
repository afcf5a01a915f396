"""Accrued interest, yield, duration and deal amount of fixed-coupon and discount bonds."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from core.errors import InvalidInput
from core.i18n import msg
from kaserisk_site.calc import Request
from marketdata.reading import Column, Layout, Table, Type
from valuation.bonds.layouts import COUPON_TERMS, FACE_VALUE, INSTRUMENT, check_maturity
from valuation.formulas.bond_terms import Bond, CouponKind, term_faults
from valuation.formulas.bonds import BondBook
from valuation.formulas.daycount import DayCount
from valuation.formulas.deal_amount import amount_at

DEALS = Layout(
    (
        INSTRUMENT,
        *(replace(column, required=column.required or column.name == "coupon") for column in COUPON_TERMS),
        Column("settlement", Type.DATE),
        Column("clean_price", Type.DECIMAL, positive=True, synonyms=("price",)),
        replace(FACE_VALUE, required=False),
        Column("quantity", Type.INTEGER, required=False, minimum=0),
    ),
    finish=check_maturity,
)


def calculate(request: Request) -> pd.DataFrame:
    """A row for each of the file's. One that cannot be valued is left empty and named in a note."""
    table = request.read(DEALS)
    numbers, rows = zip(*table.records(), strict=True)
    bonds = [_bond(row) for row in rows]
    _check(table, dict(zip(numbers, bonds, strict=True)))

    flows = BondBook.of(bonds).flows([row["settlement"] for row in rows])
    prices = table.frame["clean_price"].to_numpy(float)
    solved = flows.yields(prices)
    for at, reason in sorted(solved.failures.items()):
        request.note(msg("Row %(row)s: %(problem)s", row=numbers[at], problem=reason))
    if len(solved.failures) == len(rows):
        raise InvalidInput(msg("No bond in the file could be valued."))

    figures = pd.DataFrame(
        {
            "instrument": flows.codes,
            "accrued": flows.accrued,
            "yield": solved.values * 100,
            "modified_duration": flows.modified_duration(solved.values),
            "dirty_price": prices + flows.accrued,
        }
    )
    if "quantity" in table.present:
        amounts = [
            None
            if row["quantity"] is None or np.isnan(flows.accrued[at])
            else amount_at(flows, at, bonds[at].day_count, row["clean_price"], row["quantity"])
            for at, row in enumerate(rows)
        ]
        figures["amount"] = np.array(amounts, dtype=object)
    return figures


def _bond(row: dict[str, Any]) -> Bond:
    return Bond(
        code=row["instrument"],
        issue_date=row["issue_date"],
        maturity=row["maturity"],
        offer_date=row["offer_date"],
        coupon=row["coupon"] / 100,
        frequency=row["frequency"] or 0,
        day_count=DayCount(row["day_count"]),
        kind=CouponKind.FIXED if row["coupon"] else CouponKind.DISCOUNT,
        face=row["face_value"] or 100.0,
    )


def _check(table: Table, bonds: dict[int, Bond]) -> None:
    frame, findings = table.frame, table.findings()
    for number, bond in bonds.items():
        for column, fault in term_faults(bond):
            findings.reject(frame.loc[[number]], column, fault)
    early = frame["settlement"] < frame["issue_date"]
    findings.reject(frame[early], "settlement", msg("The settlement day is before the issue date."))
    faceless = frame["quantity"].notna() & frame["face_value"].isna()
    findings.reject(frame[faceless], "face_value", msg("A deal's amount needs the face value."))
    findings.raise_problems()
