from datetime import date
from decimal import Decimal

import pytest

from tests.files import ingest
from valuation.bonds.calculator import quote

pytestmark = pytest.mark.django_db


def test_imported_terms_with_a_lag_reach_the_calculator_and_its_page(staff_client):
    ingest("tonia", "date,value\n2025-01-06,10\n2025-01-16,20\n2025-01-26,90")
    ingest(
        "bonds",
        """
        instrument,currency,face_value,coupon_type,margin,tonia_lag_days,frequency,day_count,issue_date,maturity
        LINKED,KZT,1000,tonia,2,7,2,ACT/365,2025-01-13,2026-01-13
        """,
    )
    coupon = round(2 + 100 * ((1 + 0.1 * 10 / 365) * (1 + 0.2 * 10 / 365) - 1) * 365 / 20, 2)
    found = quote("LINKED", date(2025, 2, 2), price=Decimal(100))
    assert found.accrued == pytest.approx(coupon * 20 / 365)
    page = staff_client.get("/work/bonds/LINKED/", {"settlement": "2025-02-02", "price": "100"}).text
    assert f"{coupon}%" in page
    assert "Days compounded, after the lag" in page
