"""Accrued interest, yield, duration and deal amount of bonds."""

from argparse import ArgumentParser
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from core.errors import InvalidInput
from core.i18n import msg
from kaserisk_site.calc import Request
from kaserisk_site.calc._beside import TONIA, file_of, tonia_series
from marketdata.reading import Column, Layout, Table, Type
from marketdata.reading.problems import listed
from valuation.bonds.layouts import COUPON_TERMS, FACE_VALUE, INSTRUMENT, SCHEDULES, check_maturity
from valuation.bonds.schedules import checked_schedules, odd_period_notes
from valuation.formulas.bond_terms import Bond, CouponKind, term_faults
from valuation.formulas.bonds import BondBook
from valuation.formulas.daycount import DayCount
from valuation.formulas.deal_amount import amount_at
from valuation.formulas.indexation import Indices

DEALS = Layout(
    (
        INSTRUMENT,
        *COUPON_TERMS,
        Column("settlement", Type.DATE),
        Column("clean_price", Type.DECIMAL, positive=True, percent=True, usual=100, synonyms=("price",)),
        replace(FACE_VALUE, required=False),
        Column("quantity", Type.INTEGER, required=False, minimum=0),
    ),
    finish=check_maturity,
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--schedule", metavar="FILE", help="coupon periods, as `ingest schedules` reads them")
    parser.add_argument("--tonia", metavar="FILE", help="TONIA by day, for TONIA-linked bonds")


def calculate(request: Request) -> pd.DataFrame:
    """A row for each of the file's. One that cannot be valued is left empty and named in a note."""
    table = request.read(DEALS)
    numbers, rows = zip(*table.records(), strict=True)
    bonds = [_bond(row) for row in rows]
    _check(table, dict(zip(numbers, bonds, strict=True)))
    if request.arguments["schedule"]:
        bonds = _with_schedules(request, bonds)
    for note in odd_period_notes(bonds):
        request.note(note)

    flows = BondBook.of(bonds, _indices(request, bonds, rows)).flows([row["settlement"] for row in rows])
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
    if any(bond.kind not in (CouponKind.FIXED, CouponKind.DISCOUNT) for bond in bonds):
        figures["coupon_rate"] = flows.coupon_rate * 100
    if "quantity" in table.present:
        amounts = [
            None
            if row["quantity"] is None or np.isnan(flows.accrued[at])
            else amount_at(flows, at, bonds[at].day_count, row["clean_price"], row["quantity"])
            for at, row in enumerate(rows)
        ]
        figures["amount"] = np.array(amounts, dtype=object)
    return figures


def _with_schedules(request: Request, bonds: list[Bond]) -> list[Bond]:
    by_code = {bond.code: bond for bond in bonds}
    with file_of(request, "schedule", SCHEDULES) as table:
        findings, known = table.findings(), table.frame["instrument"].isin(by_code)
        if not known.any():
            raise InvalidInput(msg("The schedule names none of the bonds in the file."))
        _, schedules = checked_schedules(table.frame[known], by_code, findings)
        findings.raise_problems()
    for note in findings.notes:
        request.note(note)
    if (others := table.frame["instrument"][~known].unique().tolist()) and not request.options.instrument:
        request.note(msg("Schedules of bonds that are not in the file: %(codes)s.", codes=listed(others, 10)))
    return [replace(bond, periods=schedules.get(bond.code, ())) for bond in bonds]


def _indices(request: Request, bonds: list[Bond], rows: tuple[dict[str, Any], ...]) -> Indices:
    """TONIA, which must reach the last trading day that any coupon compounds."""
    needed = [
        row["settlement"] - timedelta(bond.tonia_lag_days or 0)
        for bond, row in zip(bonds, rows, strict=True)
        if bond.kind == CouponKind.TONIA
    ]
    if not request.arguments["tonia"]:
        if needed:
            request.note(msg("Give the series of TONIA with --tonia FILE."))
        return Indices()
    with file_of(request, "tonia", TONIA) as table:
        tonia = tonia_series(table)
    if needed and (last := tonia.days[-1].item()) < request.calendar(tonia.days).previous(max(needed)):
        request.note(msg("TONIA ends on %(last)s. Later days repeat its last rate.", last=last))
    return Indices(tonia=tonia)


def _kind(row: dict[str, Any]) -> CouponKind:
    if row["coupon_type"]:
        return CouponKind(row["coupon_type"])
    if row["tonia_lag_days"] is not None and row["coupon"] is None:
        return CouponKind.TONIA
    return CouponKind.DISCOUNT if row["coupon"] == 0 else CouponKind.FIXED


def _bond(row: dict[str, Any]) -> Bond:
    return Bond(
        code=row["instrument"],
        issue_date=row["issue_date"],
        maturity=row["maturity"],
        offer_date=row["offer_date"],
        coupon=None if row["coupon"] is None else row["coupon"] / 100,
        margin=(row["margin"] or 0) / 100,
        tonia_lag_days=row["tonia_lag_days"],
        first_coupon_date=row["first_coupon_date"],
        frequency=row["frequency"] or 0,
        day_count=DayCount(row["day_count"]),
        kind=_kind(row),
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
