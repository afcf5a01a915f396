"""A file of bonds that also has prices loads both."""

from datetime import date

import pytest

from core.access import SYSTEM
from marketdata.history.models import Price
from marketdata.importing.undoing import undo
from marketdata.instruments.models import Instrument
from tests.files import ingest

pytestmark = pytest.mark.django_db
HEADER = "instrument,currency,face_value,coupon,frequency,day_count,issue_date,maturity"
TERMS = "KZT,1000,14,2,30E/360,2023-06-15,2027-06-15"


def test_prices_are_imported_and_undone_with_the_terms():
    rows = f"A,{TERMS},99.5,2025-04-11\nB,{TERMS},0,2025-04-11\nC,{TERMS},98,"
    entry = ingest("bonds", f"{HEADER},clean_price,settlement\n{rows}")
    assert list(Price.objects.values_list("instrument__code", "date", "price")) == [
        ("A", date(2025, 4, 11), 99.5)
    ]
    assert entry.new == 3
    assert "Prices that have no date" in str(entry.report["warnings"])
    undo(SYSTEM, entry.pk, "A wrong file")
    assert (Price.objects.count(), Instrument.objects.count()) == (0, 0)


def test_a_column_named_rate_is_not_taken_for_a_price():
    ingest("bonds", f"{HEADER},rate,date\nA,{TERMS},14,2025-04-11")
    assert not Price.objects.exists()


def test_kases_own_file_gives_a_price_for_every_bond(real_data):
    ingest("bonds", (real_data / "kase_bonds.csv").read_text())
    assert Price.objects.count() == 137
    assert Price.objects.get(instrument__code="HCBNb13").price == 99.5225
