from datetime import date

import pytest

from core.access import SYSTEM
from marketdata.importing.declaring import import_kind
from marketdata.importing.files import template
from marketdata.importing.services import import_bytes
from marketdata.instruments.models import Instrument
from marketdata.reading import UnreadableFile
from tests.files import ingest
from tests.trading import instrument
from valuation.bonds.models import BondTerms, CouponPeriod
from valuation.bonds.queries import bond_book

pytestmark = pytest.mark.django_db

HEAD = "instrument,issuer,currency,face_value,coupon,frequency,day_count,issue_date,maturity"
ALFA = "ALFAb1,ALFA,KZT,1000,12,2,30E/360,2024-01-15,2026-01-15"
DAY = date(2024, 10, 15)


def bonds(*rows, more=""):
    return ingest("bonds", "\n".join([HEAD + more, *rows]))


def problems(kind, text):
    with pytest.raises(UnreadableFile) as error:
        ingest(kind, text)
    return [(problem.row, str(problem.message)) for problem in error.value.problems]


def test_a_file_of_bonds_creates_instruments_and_issuers_and_a_second_time_changes_nothing():
    rows = ALFA, "NOTE1,ALFA,usd,100,0,,Actual/365,2024-01-15,2025-01-14"
    assert bonds(*rows).new == 2
    assert set(Instrument.objects.values_list("code", "kind", "currency", "issuer__code")) == {
        ("ALFAb1", "bond", "KZT", "ALFA"),
        ("NOTE1", "bond", "USD", "ALFA"),
    }
    assert bond_book(DAY).terms["kind"].tolist() == ["fixed", "discount"]
    again = bonds(*rows)
    assert (again.new, again.changed, again.unchanged) == (0, 0, 2)


def test_a_column_that_the_file_lacks_keeps_what_is_stored():
    bonds(ALFA + ",floating,5000", more=",coupon_type,outstanding")
    assert bonds(ALFA.replace(",12,", ",13,")).changed == 1
    assert BondTerms.objects.values_list("coupon", "coupon_type", "outstanding").get() == (
        13,
        "floating",
        5000,
    )


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ("B,ALFA,KZT,1000,12,2,30E/360,2024-01-15,2023-01-15,", "is not after the issue date"),
        ("B,ALFA,KZT,1000,12,5,30E/360,2024-01-15,2026-01-15,", "times a year, not 5"),
        ("B,ALFA,KZT,1000,,2,30E/360,2024-01-15,2026-01-15,", "Give the coupon rate"),
        ("B,ALFA,KZT,1000,12,2,30E/360,2024-01-15,,", "Give the maturity"),
        ("B,ALFA,USD,1000,12,2,30E/360,2024-01-15,2026-01-15,2", "class 2 is for tenge bonds"),
        ("B,ALFA,KZT,1000,12,2,30E/360,2024-01-15,2026-01-15,3", "class 3 is for tenge bonds linked"),
        ("SHARE,ALFA,KZT,1000,12,2,30E/360,2024-01-15,2026-01-15,", "not a bond"),
    ],
)
def test_impossible_terms_are_named_by_row_and_nothing_is_stored(row, complaint):
    instrument("SHARE")
    number, message = problems("bonds", f"{HEAD},government_class\n{ALFA},\n{row}")[0]
    assert (number, complaint in message) == (3, True)
    assert not BondTerms.objects.exists()


def test_a_schedule_replaces_the_generated_one_and_makes_an_amortising_bond_dirty():
    bonds(ALFA)
    ingest("schedules", "instrument,end,rate,principal\nALFAb1,2026-01-15,,\nALFAb1,2025-01-15,10,40")
    book = bond_book(DAY)
    assert book.flows(DAY).amount.tolist() == pytest.approx([10 + 40, 12 * 0.6 + 60])
    assert book.terms["clean"].tolist() == [False]
    assert ingest("schedules", "instrument,end\nALFAb1,2026-01-15").removed == 1
    assert CouponPeriod.objects.get().start == date(2024, 1, 15)


def test_a_schedule_with_a_gap_or_the_wrong_end_is_refused():
    bonds(ALFA)
    text = "instrument,start,end\nALFAb1,2024-01-15,2024-07-15\nALFAb1,2025-01-15,2025-07-15"
    assert problems("schedules", text) == [
        (3, "The period starts on 2025-01-15, but the one before it ends on 2024-07-15."),
        (3, "The schedule ends on 2025-07-15, but the bond matures on 2026-01-15."),
    ]


def test_a_schedule_needs_the_bonds_terms():
    instrument("BARE", "bond")
    assert problems("schedules", "instrument,end\nBARE,2026-01-15") == [
        (2, "The terms of this bond have not been imported.")
    ]


def test_a_bond_whose_maturity_outgrows_its_schedule_fails_by_name_until_the_schedule_follows():
    bonds(ALFA)
    ingest("schedules", "instrument,end\nALFAb1,2025-01-15\nALFAb1,2026-01-15")
    assert "import a new schedule" in str(bonds(ALFA.replace("2026", "2027")).report["warnings"])
    failure = bond_book(DAY).flows(DAY).failures[0]
    assert str(failure) == "The schedule of ALFAb1 does not run from 2024-10-15 to its maturity."


def test_the_templates_import_as_they_are():
    for name in ("bonds", "schedules", "government-yields", "curve-parameters"):
        assert import_bytes(SYSTEM, name, "template.csv", template(import_kind(name), "csv")).new == 1


def test_reading_bonds_takes_the_same_queries_however_many_there_are(django_assert_num_queries):
    bonds(*(ALFA.replace("ALFAb1", f"B{number}") for number in range(30)))
    with django_assert_num_queries(4):
        assert len(bond_book(DAY)) == 30
