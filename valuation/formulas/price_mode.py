"""Whether a bond qualifies to trade in clean prices. BM 6-7."""

from dataclasses import dataclass

from core.i18n import Message, msg
from valuation.formulas.bond_terms import Bond, CouponKind, GovernmentClass

NOTICE_DAYS = 2


@dataclass(frozen=True, slots=True)
class Provisions:
    """What the prospectus says beyond the coupon and the schedule."""

    indexed_face: bool = False
    set_coupon_dates: bool = True
    amortising: bool = False
    capitalising: bool = False
    other_payments: bool = False
    coupon_notice_days: int | None = None  # working days before its period that a floating coupon is known


@dataclass(frozen=True, slots=True)
class Criterion:
    """One condition for clean prices."""

    label: Message
    article: str
    met: bool


def criteria(bond: Bond, provisions: Provisions) -> list[Criterion]:
    """The conditions that apply to the bond. It trades in clean prices when it meets them all."""
    if bond.kind == CouponKind.DISCOUNT:
        return [Criterion(msg("It is a discount bond."), "BM 6", True)]
    amortising = provisions.amortising or any(period.principal for period in bond.periods[:-1])
    dated = bond.maturity is not None or bond.offer_date is not None or provisions.set_coupon_dates
    return [
        Criterion(msg("The face value is fixed."), "BM 6.1", not provisions.indexed_face),
        Criterion(msg("The maturity is set, or follows from an offer or coupon date."), "BM 6.2", dated),
        Criterion(msg("The coupon dates are set."), "BM 6.3", provisions.set_coupon_dates),
        _coupon_criterion(bond, provisions),
        Criterion(msg("The face value is not repaid in parts."), "BM 6.5", not amortising),
        Criterion(msg("Coupons are not capitalised."), "BM 6.6", not provisions.capitalising),
        Criterion(
            msg("Nothing is paid but coupons and face value."), "BM 6.7", not provisions.other_payments
        ),
    ]


def qualifies_as_clean(bond: Bond, provisions: Provisions) -> bool:
    """BM 6-7."""
    return all(criterion.met for criterion in criteria(bond, provisions))


def _coupon_criterion(bond: Bond, provisions: Provisions) -> Criterion:
    if bond.kind == CouponKind.TONIA:
        return Criterion(msg("The coupon is linked to TONIA."), "BM 6.4-2", True)
    exempt = bond.international_institution or bond.government_class == GovernmentClass.TENGE_INFLATION
    if bond.kind == CouponKind.INFLATION and bond.currency == "KZT" and exempt:
        label = msg(
            "It is in tenge, linked to inflation, and issued by the Ministry of Finance or an "
            "international financial institution."
        )
        return Criterion(label, "BM 6.4-1", True)
    known = bond.kind == CouponKind.FIXED or (provisions.coupon_notice_days or 0) >= NOTICE_DAYS
    return Criterion(msg("Each coupon is known two working days before its period."), "BM 6.4", known)
