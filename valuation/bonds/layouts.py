"""The columns of bond files, shared by the imports and by `calc bonds`."""

from typing import Any

import pandas as pd

from core.i18n import Message, msg
from marketdata.reading import Column, Findings, Layout, Type
from valuation.formulas.bond_terms import CouponKind
from valuation.formulas.daycount import DayCount

_DAY_COUNTS = {
    DayCount.THIRTY_360.value: ("30/360 bond basis", "30A/360"),
    DayCount.THIRTY_E_360.value: ("30/360E", "30/360 European", "30E360"),
    DayCount.ACT_360.value: ("actual/360", "A/360", "факт/360"),
    DayCount.ACT_365.value: ("actual/365", "A/365", "ACT/365F", "actual/365 fixed", "факт/365"),
    DayCount.ACT_ACT.value: ("actual/actual", "A/A", "ACT/ACT ISDA", "факт/факт"),
}
_COUPON_TYPES = {
    CouponKind.FIXED.value: ("фиксированный", "фиксированная", "тіркелген"),
    CouponKind.DISCOUNT.value: ("zero", "дисконтная", "дисконт", "дисконттық"),
    CouponKind.FLOATING.value: ("плавающий", "плавающая", "өзгермелі"),
    CouponKind.MIXED.value: ("смешанный", "смешанная", "аралас"),
    CouponKind.INFLATION.value: ("inflation-linked", "инфляция", "инфляциялық"),
    CouponKind.TONIA.value: ("TONIA-linked",),
}


def optional(name: str, kind: Type, help: Message, **options: Any) -> Column:
    """A column that a file may leave out."""
    return Column(name, kind, required=False, help=help, **options)


INSTRUMENT = Column("instrument", Type.CODE, max_length=40, help=msg("The bond's code."), example="ALFAb1")
COUPON_TERMS = (
    optional(
        "coupon",
        Type.NUMBER,
        msg("The coupon in percent a year; 0 for a discount bond."),
        percent=True,
        minimum=0,
        maximum=1000,
        example="14.5",
    ),
    optional(
        "frequency",
        Type.INTEGER,
        msg("Coupons a year: 1, 2, 3, 4, 6 or 12."),
        minimum=0,
        maximum=12,
        example="2",
    ),
    Column(
        "day_count",
        Type.CHOICE,
        choices=_DAY_COUNTS,
        help=msg("How time is counted. KASE's figures for bonds listed as 30/360 follow 30E/360."),
        example="30E/360",
    ),
    Column("issue_date", Type.DATE, help=msg("The day from which interest accrues."), example="2024-03-15"),
    optional("maturity", Type.DATE, msg("The day of redemption."), example="2029-03-15"),
    optional(
        "perpetual",
        Type.YES_NO,
        msg("Yes for a bond with no maturity."),
        synonyms=("бессрочная", "мерзімсіз"),
    ),
    optional(
        "offer_date",
        Type.DATE,
        msg("A perpetual bond's next offer date."),
        synonyms=("дата оферты", "оферта күні"),
    ),
    optional(
        "coupon_type",
        Type.CHOICE,
        msg("How the coupon is set. By default fixed, or discount when the coupon is 0."),
        choices=_COUPON_TYPES,
        synonyms=("тип купона", "вид купона", "купон түрі"),
        example="fixed",
    ),
    optional(
        "margin",
        Type.NUMBER,
        msg("The fixed margin over inflation or TONIA, in percent a year."),
        minimum=-100,
        maximum=100,
        synonyms=("маржа",),
    ),
    optional(
        "first_coupon_date",
        Type.DATE,
        msg("The day of the first coupon, from which the others follow. Give it if a period is odd."),
        synonyms=("first coupon", "дата первого купона", "первый купон", "бірінші купон күні"),
    ),
    optional(
        "tonia_lag_days",
        Type.INTEGER,
        msg("The calendar days by which a TONIA-linked coupon looks back. Empty means BM's forecast."),
        minimum=0,
        maximum=366,
        synonyms=("lag", "lag days", "tonia lag", "лаг", "лаг tonia", "tonia лагы"),
    ),
)
FACE_VALUE = Column(
    "face_value", Type.NUMBER, positive=True, help=msg("The face value in its currency."), example="1000"
)


def check_maturity(frame: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The rows with a maturity or else marked perpetual. An empty cell alone never makes a bond perpetual."""
    perpetual, undated = frame["perpetual"].fillna(False).astype(bool), frame["maturity"].isna()
    findings.reject(
        frame[undated & ~perpetual], "maturity", msg("Give the maturity, or say yes under “perpetual”.")
    )
    findings.reject(frame[perpetual & ~undated], "maturity", msg("A perpetual bond has no maturity."))
    return frame[perpetual == undated]


SCHEDULES = Layout(
    (
        INSTRUMENT,
        optional(
            "start",
            Type.DATE,
            msg("The period's first day. By default the end of the one before, or the issue date."),
            synonyms=("start date", "period start", "начало", "начало периода", "дата начала", "басталуы"),
            example="2024-03-15",
        ),
        Column(
            "end",
            Type.DATE,
            help=msg("The day on which the period's coupon is due."),
            synonyms=(
                "end date",
                "period end",
                "payment date",
                "coupon date",
                "дата выплаты",
                "окончание",
                "дата окончания",
                "төлем күні",
                "date",
            ),
            example="2029-03-15",
        ),
        optional(
            "rate",
            Type.NUMBER,
            msg("The period's coupon in percent a year, once it is known."),
            percent=True,
            minimum=0,
            maximum=1000,
            synonyms=("coupon",),
            example="14.5",
        ),
        optional(
            "principal",
            Type.NUMBER,
            msg("What is repaid at the period's end, in percent of the original face value."),
            minimum=0,
            maximum=100,
            synonyms=("repayment", "amortisation", "amortization", "амортизация", "погашение номинала"),
            example="100",
        ),
    ),
    key=("instrument", "end"),
)
