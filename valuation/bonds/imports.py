"""Files of bonds, which also create their instruments and issuers, and of coupon schedules."""

from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import pandas as pd

from core.i18n import msg
from marketdata.importing.declaring import ImportKind, Rows, absent
from marketdata.instruments.models import Instrument, Kind
from marketdata.instruments.rows import instrument_rows, with_present_codes
from marketdata.reading import Findings, Table
from marketdata.reading.problems import listed
from valuation.bonds.layouts import SCHEDULES
from valuation.bonds.models import BondTerms, CouponPeriod
from valuation.bonds.queries import as_bond, stored_terms
from valuation.bonds.quoted import price_rows, with_prices
from valuation.bonds.schedules import checked_schedules, odd_period_notes
from valuation.bonds.terms_layout import BONDS, LISTING
from valuation.formulas.bond_terms import CouponKind, term_faults

_DEFAULTS = {field.name: field.get_default() for field in BondTerms._meta.fields if field.name in BONDS.names}
del _DEFAULTS["instrument"]
_DATES = ["issue_date", "maturity", "offer_date", "fixed_until", "first_coupon_date"]


def _bonds(table: Table, findings: Findings) -> list[Rows]:
    table = replace(table, frame=with_present_codes(table.frame, findings))
    frame = table.frame.assign(kind=Kind.BOND.value)
    others = set(Instrument.objects.exclude(kind=Kind.BOND).values_list("code", flat=True))
    message = msg("This code belongs to an instrument that is not a bond.")
    findings.reject(frame[frame["instrument"].isin(others)], "instrument", message)

    stored, unstated = stored_terms(BondTerms.objects.all()), absent(table)
    scheduled = set(CouponPeriod.objects.values_list("instrument__code", flat=True).distinct())
    terms, outdated, generated = [], [], []
    for number, row in table.records():
        code = row["instrument"]
        merged = _merged(row, stored.get(code), unstated)
        bond = as_bond(SimpleNamespace(**merged), code, row["currency"].upper())
        for column, fault in term_faults(bond):
            findings.reject(frame.loc[[number]], column, fault)
        if code not in scheduled:
            generated.append(bond)
        if code in scheduled and code in stored and stored[code].maturity != merged["maturity"]:
            outdated.append(code)
        terms.append({"instrument": code, **merged})
    if outdated:
        message = msg(
            "The maturity changes, so import a new schedule for: %(codes)s.", codes=listed(outdated)
        )
        findings.note(message)
    for message in odd_period_notes(generated):
        findings.note(message)

    bonds = pd.DataFrame(terms, index=frame.index).astype(dict.fromkeys(_DATES, "datetime64[s]"))
    described = frame[["instrument", "kind", "currency", "isin", "name", "issuer", "t_plus", *LISTING]]
    return [
        *instrument_rows(described, findings, unstated, secondary=True),
        Rows(BondTerms, bonds, ["instrument"]),
        *price_rows(table, findings),
    ]


def _merged(row: dict[str, Any], stored: Any, unstated: frozenset[str]) -> dict[str, Any]:
    """The terms as they will be: a column that the file lacks keeps what is stored."""
    terms = {name: default if row[name] is None else row[name] for name, default in _DEFAULTS.items()}
    if stored:
        terms |= {name: getattr(stored, name) for name in unstated & terms.keys()}
    if row["coupon_type"] is None and terms["coupon_type"] in ("", CouponKind.FIXED, CouponKind.DISCOUNT):
        terms["coupon_type"] = (CouponKind.DISCOUNT if terms["coupon"] == 0 else CouponKind.FIXED).value
    return terms


def _schedules(table: Table, findings: Findings) -> list[Rows]:
    frame, stored = table.frame.sort_values(["instrument", "end"]), stored_terms(BondTerms.objects.all())
    known = frame["instrument"].isin(stored)
    message = msg("The terms of this bond have not been imported.")
    findings.reject(frame[~known].drop_duplicates("instrument"), "instrument", message)
    frame = frame[known]
    bonds = {code: as_bond(stored[code], code, "") for code in frame["instrument"].unique()}
    frame, _ = checked_schedules(frame, bonds, findings)
    return [Rows(CouponPeriod, frame, SCHEDULES.key, replaces=["instrument"], day="")]


ImportKind(
    "bonds",
    msg("Bonds"),
    with_prices(BONDS),
    help=msg("Bonds with their terms. New instruments and issuers are created."),
    prepare=_bonds,
)
ImportKind(
    "schedules",
    msg("Coupon schedules"),
    SCHEDULES,
    help=msg(
        "Irregular periods, announced rates and repayments. A bond's rows replace its whole schedule; "
        "a bond with none has regular periods back from its maturity."
    ),
    prepare=_schedules,
    instruments=[Kind.BOND],
)
