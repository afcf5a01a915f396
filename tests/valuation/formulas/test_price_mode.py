from dataclasses import replace
from datetime import date

import pytest

from valuation.formulas.bond_terms import Bond, CouponKind, GovernmentClass, Period
from valuation.formulas.price_mode import Provisions, criteria, qualifies_as_clean

PLAIN = Bond("PLAIN", date(2024, 1, 15), date(2026, 1, 15), 0.10)
LINKED = replace(PLAIN, kind=CouponKind.INFLATION)
FLOATING = replace(PLAIN, kind=CouponKind.FLOATING)
IN_PARTS = (
    Period(date(2024, 1, 15), date(2025, 1, 15), principal=50),
    Period(date(2025, 1, 15), date(2026, 1, 15)),
)


@pytest.mark.parametrize(
    ("bond", "provisions", "failing"),
    [
        (PLAIN, Provisions(), []),
        (PLAIN, Provisions(indexed_face=True), ["BM 6.1"]),
        (replace(PLAIN, maturity=None), Provisions(), []),
        (replace(PLAIN, maturity=None), Provisions(set_coupon_dates=False), ["BM 6.2", "BM 6.3"]),
        (FLOATING, Provisions(coupon_notice_days=2), []),
        (FLOATING, Provisions(coupon_notice_days=1), ["BM 6.4"]),
        (FLOATING, Provisions(), ["BM 6.4"]),
        (replace(PLAIN, kind=CouponKind.TONIA), Provisions(), []),
        (LINKED, Provisions(), ["BM 6.4"]),
        (replace(LINKED, government_class=GovernmentClass.TENGE_INFLATION), Provisions(), []),
        (replace(LINKED, international_institution=True), Provisions(), []),
        (replace(LINKED, international_institution=True, currency="USD"), Provisions(), ["BM 6.4"]),
        (replace(PLAIN, periods=IN_PARTS), Provisions(), ["BM 6.5"]),
        (PLAIN, Provisions(capitalising=True, other_payments=True), ["BM 6.6", "BM 6.7"]),
        (replace(PLAIN, kind=CouponKind.DISCOUNT), Provisions(indexed_face=True), []),
    ],
)
def test_the_clean_price_test_names_the_criteria_that_fail(bond, provisions, failing):
    assert [criterion.article for criterion in criteria(bond, provisions) if not criterion.met] == failing
    assert qualifies_as_clean(bond, provisions) == (not failing)
