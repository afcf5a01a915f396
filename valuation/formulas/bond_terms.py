"""A bond's terms as plain values. Rates are fractions; prices and repayments are in percent of face."""

from dataclasses import dataclass
from datetime import date
from enum import IntEnum

from core.i18n import Labelled, Message, msg
from valuation.formulas.daycount import DayCount

FREQUENCIES = (1, 2, 3, 4, 6, 12)


class CouponKind(Labelled):
    """How the coupon is set, which decides the rate of the periods not yet announced."""

    FIXED = "fixed", msg("Fixed")
    DISCOUNT = "discount", msg("Discount")  # no coupon, BM 10
    FLOATING = "floating", msg("Floating")  # the last known rate repeats, BM 16
    MIXED = "mixed", msg("Part fixed, part floating")  # the fixed rate, BM 17
    INFLATION = "inflation", msg("Inflation-linked")  # the known rate, else margin plus inflation, BM 17-1
    TONIA = "tonia", msg("TONIA-linked")  # the realised rate with a lag, else the resulting rate, BM 14-1


class GovernmentClass(IntEnum):
    """The groups of Kazakhstan's government securities. VM 11."""

    NONE = 0
    INTERNATIONAL = 1
    TENGE_FIXED = 2
    TENGE_INFLATION = 3
    FOREIGN_CURRENCY = 4
    LOCAL_AUTHORITY = 5


@dataclass(frozen=True, slots=True)
class Period:
    """A coupon period. `principal` is repaid at its end, in percent of the original face."""

    start: date
    end: date
    rate: float | None = None
    principal: float = 0.0


@dataclass(frozen=True, slots=True)
class Bond:
    """With no `periods` the schedule is generated; with no `maturity` the bond is perpetual."""

    code: str
    issue_date: date
    maturity: date | None
    coupon: float | None = None
    frequency: int = 2
    day_count: DayCount = DayCount.THIRTY_E_360
    kind: CouponKind = CouponKind.FIXED
    margin: float = 0.0
    offer_date: date | None = None
    fixed_until: date | None = None
    currency: str = "KZT"
    face: float = 100.0
    government_class: GovernmentClass = GovernmentClass.NONE
    international_institution: bool = False
    clean: bool = True
    periods: tuple[Period, ...] = ()
    first_coupon_date: date | None = None
    tonia_lag_days: int | None = None
    """Calendar days by which a TONIA-linked coupon looks back. Without them it takes BM's forecast."""


def term_faults(bond: Bond) -> list[tuple[str, Message]]:
    """What makes the terms impossible, each with the name of the column at fault."""
    discount = bond.kind == CouponKind.DISCOUNT
    ordinary = bond.kind in (CouponKind.FIXED, CouponKind.DISCOUNT)
    tenge, first = bond.currency == "KZT", bond.first_coupon_date
    checks = [
        (
            bond.maturity is not None and bond.maturity <= bond.issue_date,
            "maturity",
            msg(
                "The maturity %(maturity)s is not after the issue date %(issued)s.",
                maturity=bond.maturity,
                issued=bond.issue_date,
            ),
        ),
        (
            bond.offer_date is not None and bond.offer_date <= bond.issue_date,
            "offer_date",
            msg("The offer date %(day)s is not after the issue date.", day=bond.offer_date),
        ),
        (
            first is not None and not bond.issue_date < first <= (bond.maturity or date.max),
            "first_coupon_date",
            msg("The first coupon date must be after the issue date, and not after the maturity."),
        ),
        (discount and first is not None, "first_coupon_date", msg("A discount bond has no coupon.")),
        (
            bond.tonia_lag_days is not None and bond.kind != CouponKind.TONIA,
            "tonia_lag_days",
            msg("Only a TONIA-linked coupon has a lag."),
        ),
        (discount and bond.maturity is None, "maturity", msg("A discount bond needs a maturity.")),
        (discount and bool(bond.coupon), "coupon", msg("A discount bond has no coupon.")),
        (
            bond.kind in (CouponKind.FIXED, CouponKind.MIXED) and bond.coupon is None,
            "coupon",
            msg("Give the coupon rate, or 0 for a discount bond."),
        ),
        (
            not discount and bond.frequency not in FREQUENCIES,
            "frequency",
            msg("Coupons are paid 1, 2, 3, 4, 6 or 12 times a year, not %(value)s.", value=bond.frequency),
        ),
        (
            bond.government_class == GovernmentClass.TENGE_FIXED and not (tenge and ordinary),
            "government_class",
            msg("Government class 2 is for tenge bonds with a fixed coupon or a discount."),
        ),
        (
            bond.government_class == GovernmentClass.TENGE_INFLATION
            and not (tenge and bond.kind == CouponKind.INFLATION),
            "government_class",
            msg("Government class 3 is for tenge bonds linked to inflation."),
        ),
    ]
    return [(column, message) for failed, column, message in checks if failed]
