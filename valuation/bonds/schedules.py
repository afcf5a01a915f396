"""Checking a file of coupon schedules against its bonds, for the import and for `calc bonds`."""

from collections.abc import Mapping, Sequence

import pandas as pd

from core.i18n import Message, msg
from marketdata.reading import Findings
from marketdata.reading.problems import listed
from valuation.formulas.bond_terms import Bond, Period
from valuation.formulas.schedule import out_of_step, schedule_faults


def checked_schedules(
    frame: pd.DataFrame, bonds: Mapping[str, Bond], findings: Findings
) -> tuple[pd.DataFrame, dict[str, tuple[Period, ...]]]:
    """The rows in order with every `start` filled, and each bond's periods. Every row must name a bond."""
    frame = frame.sort_values(["instrument", "end"])
    issued = pd.to_datetime(frame["instrument"].map({code: bond.issue_date for code, bond in bonds.items()}))
    frame = frame.assign(
        start=frame["start"].fillna(frame.groupby("instrument")["end"].shift()).fillna(issued)
    )
    rates = [None if pd.isna(rate) else rate / 100 for rate in frame["rate"]]
    periods = map(Period, frame["start"].dt.date, frame["end"].dt.date, rates, frame["principal"].fillna(0.0))
    by_row: dict[str, dict[int, Period]] = {}
    for number, code, period in zip(frame.index, frame["instrument"], periods, strict=True):
        by_row.setdefault(code, {})[number] = period
    schedules = {code: tuple(rows.values()) for code, rows in by_row.items()}
    for code, own in schedules.items():
        for place, fault in schedule_faults(bonds[code], own):
            findings.reject(frame.loc[[list(by_row[code])[place]]], "end", fault)
    if odd := [code for code, own in schedules.items() if _has_long_period(bonds[code], own)]:
        findings.note(
            msg(
                "A period is twice as long as usual, or longer. Is a row missing? Check: %(codes)s.",
                codes=listed(odd),
            )
        )
    return frame, schedules


def odd_period_notes(bonds: Sequence[Bond]) -> list[Message]:
    """A warning, if any bond's schedule had to be guessed."""
    if not (codes := out_of_step(bonds)):
        return []
    return [
        msg(
            "Issue and maturity are out of step, so the first period was taken to be the odd one. If it is "
            "the last, give first_coupon_date or a schedule. Check: %(codes)s.",
            codes=listed(codes, 10),
        )
    ]


def _has_long_period(bond: Bond, periods: Sequence[Period]) -> bool:
    return any((period.end - period.start).days * bond.frequency > 1.95 * 365 for period in periods)
