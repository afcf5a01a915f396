from datetime import date
from decimal import Decimal

import pytest

from audit.trail.verification import verify
from core import clock
from core.access import SYSTEM
from core.errors import Forbidden, InvalidInput
from tests.files import ingest
from tests.trading import MONDAY, TUESDAY, WEDNESDAY, bond, instrument, reference
from valuation.bonds.calculator import quote
from valuation.bonds.models import BondTerms, CouponPeriod
from valuation.bonds.queries import bond_on, doubtful_modes
from valuation.bonds.services import record_default_modes, set_price_mode

pytestmark = pytest.mark.django_db


def test_a_price_gives_the_yield_and_a_yield_the_price():
    bond("B")
    assert quote("B", MONDAY, price=Decimal(100)).yield_rate == pytest.approx(12)
    assert quote("B", MONDAY, yield_rate=Decimal(10)).clean_price == Decimal("103.4711")  # 12/1.1 + 112/1.21


def test_a_foreign_bonds_amount_converts_at_the_official_rate_of_the_trade_day():
    bond("B", "USD")
    reference("official_rate", 500.25, MONDAY, "USD")
    reference("official_rate", 999, TUESDAY, "USD")
    found = quote("B", TUESDAY, price=Decimal("99.5"), quantity=7, trade_day=MONDAY)
    assert found.amount == Decimal("6967.33")  # 7 * 1000 * (99.5 + 12/360) / 100
    assert found.tenge_amount == Decimal("3485406.83")  # 6967.33 * 500.25


def test_the_page_of_a_tonia_bond_shows_the_steps_to_its_coupon(staff_client):
    bond("B", coupon_type="tonia", coupon=None, margin=1, day_count="ACT/365")
    ingest("tonia", "date,value\n2025-06-16,14.6\n2025-06-17,99")
    ingest("tci", "Date\tTCR_1M\tTCR_3M\tTCR_6M\tTCI\n16.06.25\t15,8115\t15,9123\t16,3198\t1,5000000000")
    reference("note_yield", 14.6)
    with clock.travel(clock.at(WEDNESDAY, 9)):
        steps = staff_client.get("/work/bonds/B/").context["tonia"]
    rates = dict.fromkeys(("realised", "forecast", "resulting"), 14.6)
    assert steps == pytest.approx({"index_at_start": 1.5, "index_now": 1.5 * (1 + 0.146 / 365), **rates})


def test_a_dirty_price_bond_has_an_amount_and_no_yield():
    bond("B", capitalising=True)
    found = quote("B", MONDAY, price=Decimal("1010.555"), quantity=3)
    assert (found.amount, found.yield_rate) == (Decimal("3031.67"), None)
    with pytest.raises(InvalidInput, match="has no yield"):
        quote("B", MONDAY, yield_rate=Decimal(10))


@pytest.mark.parametrize(
    ("day", "asked", "complaint"),
    [
        (MONDAY, {}, "either a price or a yield"),
        (MONDAY, {"price": Decimal(0)}, "above zero"),
        (MONDAY, {"yield_rate": Decimal(-150)}, "gives no price"),
        (date(2019, 1, 1), {"price": Decimal(100)}, "before the issue date"),
        (date(2027, 6, 16), {"price": Decimal(100)}, "no payments left"),
    ],
)
def test_a_question_with_no_answer_says_why(day, asked, complaint):
    bond("B")
    with pytest.raises(InvalidInput, match=complaint):
        quote("B", day, **asked)


def test_once_recorded_the_price_mode_changes_only_by_a_dated_decision(staff):
    bond("B")
    assert [record_default_modes(SYSTEM, MONDAY) for _ in range(2)] == [1, 0]
    BondTerms.objects.update(capitalising=True)
    assert doubtful_modes(TUESDAY) == ["B"]
    set_price_mode(staff, "B", clean=False, effective_from=TUESDAY, reason="Board decision 7")
    assert [bond_on(day, "B")[0].clean for day in (MONDAY, TUESDAY)] == [True, False]
    assert doubtful_modes(TUESDAY) == []
    assert verify().ok


def test_only_staff_set_the_price_mode(auditor):
    bond("B")
    with pytest.raises(Forbidden):
        set_price_mode(auditor, "B", clean=False, effective_from=TUESDAY, reason="No")


def test_the_bond_page_calculates_exports_and_shows_the_failing_criterion(staff_client):
    bond("B"), bond("DIRTY", other_payments=True)
    asked = {"settlement": "2025-06-16", "yield_rate": "10,0", "quantity": "2"}
    assert "2,069.42" in staff_client.get("/work/bonds/B/", asked).text
    assert "103.4711" in staff_client.get("/work/bonds/B/", asked | {"format": "csv"}).text
    assert "Give either a price or a yield" in staff_client.get("/work/bonds/B/", asked | {"price": "1"}).text
    assert staff_client.get("/work/bonds/B/", {"settlement": "soon"}).context["form"].errors["settlement"]
    page = staff_client.get("/work/bonds/DIRTY/")
    assert [each.article for each in page.context["criteria"] if not each.met] == ["BM 6.7"]
    assert "DIRTY" in staff_client.get("/work/bonds/").text


def test_the_price_mode_form_records_a_decision(staff_client):
    bond("B")
    sent = {"mode": "False", "effective_from": "2025-06-16", "reason": "Board decision 7"}
    assert (
        "is not what the clean-price test gives"
        in staff_client.post("/work/bonds/B/mode/", sent, follow=True).text
    )


def test_the_downloaded_schedule_imports_back_with_the_same_payments(staff_client):
    bond("B", issue_date=date(2024, 2, 1))
    before = quote("B", MONDAY, price=Decimal(97)).yield_rate
    ingest("schedules", staff_client.get("/work/bonds/B/", {"schedule-format": "csv"}).text)
    assert CouponPeriod.objects.count() == 4
    assert quote("B", MONDAY, price=Decimal(97)).yield_rate == before


def test_terms_are_entered_by_hand_under_the_files_checks_and_a_stale_form_is_refused(staff_client):
    instrument("B", "bond")
    sent = {
        "face_value": "1 000",
        "coupon": "12,5",
        "frequency": 2,
        "day_count": "30E/360",
        "reason": "Listing",
    }
    sent |= {"issue_date": "2024-01-15", "set_coupon_dates": "on", "version": 0}
    assert "Give the maturity" in staff_client.post("/work/bonds/B/terms/", sent).text
    sent["maturity"] = "2027-01-15"
    assert staff_client.post("/work/bonds/B/terms/", sent).url == "/work/bonds/B/"
    found, _provisions = bond_on(MONDAY, "B")
    assert (found.face, found.coupon, found.kind, found.clean) == (1000, 0.125, "fixed", True)
    assert "changed after you opened" in staff_client.post("/work/bonds/B/terms/", sent).text
    assert 'value="2027-01-15"' in staff_client.get("/work/bonds/B/terms/").text
