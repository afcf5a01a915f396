"""The present system's figures beside ours. ALFA stays at 1,000, with a 10% margin and a 5% corridor."""

import csv
import io
from datetime import date
from decimal import Decimal

import pytest
import xlsxwriter
from django.core.management import call_command
from django.urls import reverse
from python_calamine import CalamineWorkbook

from core.access import SYSTEM
from core.errors import InvalidInput
from marketdata.importing.services import import_bytes
from marketdata.instruments.models import Instrument
from riskparams.daily.history import corrected
from riskparams.parallel import views
from riskparams.parallel.agreement import agreement_over_time
from riskparams.parallel.comparing import Tolerances, compare_day
from tests.files import ingest
from tests.register import put
from tests.stock_market import market, monday, run, unadopted_market
from tests.trading import FRIDAY, MONDAY, bond, flat_curve

__all__ = ["market", "monday", "unadopted_market"]

KASE_HEADER = [
    *("№ п/п", "Торговый код", "ISIN", "Алгоритмы и параметры расчета ЦБ", "Краткое наименование эмитента"),
    *("Расчетная цена", "Расчетная грязная", "Доходность до погашения. % годовых", "Дней до погашения"),
    "Единица измерения цены",
]


def compared(day=MONDAY, **tolerances):
    figures = compare_day(day, Tolerances(**{name: Decimal(size) for name, size in tolerances.items()}))
    return {(each.instrument, each.figure.value): (each.ours, each.verdict.value) for each in figures}


def kase_workbook(day, *rows):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"default_date_format": "dd.mm.yyyy"}) as book:
        book.add_worksheet("Расчетные цены_фьюч.").write_row(0, 0, ["Торговый код", "Расчетная цена"])
        sheet = book.add_worksheet("Расчетные цены_ФР")
        for line, cells in enumerate([["Дата оценки"], [day], [], KASE_HEADER, *rows]):
            sheet.write_row(line, 0, cells)
    return output.getvalue()


def test_each_figure_agrees_within_its_tolerance_differs_or_is_absent(monday, staff_client):
    put("concentration_limit", "stock", 5000, instrument="ALFA")
    header = "date,instrument,price,margin_rate,concentration_rate,min_margin_rate,concentration_limit"
    ingest("present-figures", f"{header}\n{MONDAY},alfa,1000.1,12,16.01,10,5051\n{MONDAY},OTHER,5,,,,")
    ingest("present-figures", f"date,instrument,corridor_low,corridor_high\n{MONDAY},ALFA,950,1060")
    assert compared() == {
        ("ALFA", "price"): (1000, "agrees"),  # 0.1 / 1000.1 is just under 0.01%
        ("ALFA", "margin_rate"): (10, "differs"),
        ("ALFA", "concentration_rate"): (16, "agrees"),  # exactly the tolerance
        ("ALFA", "min_margin_rate"): (10, "agrees"),
        ("ALFA", "concentration_limit"): (5000, "differs"),  # 51 / 5051 is just over 1%
        ("ALFA", "corridor_low"): (950, "agrees"),
        ("ALFA", "corridor_high"): (1050, "differs"),
        ("OTHER", "price"): (None, "absent"),
    }
    assert compared(rates=2)["ALFA", "margin_rate"][1] == "agrees"
    assert compared(prices=0)["ALFA", "price"][1] == "differs"
    assert corrected([monday]) == []

    page = staff_client.get(reverse("parallel:run")).text
    assert "4 of the present system's 8 figures agree with ours (50%)" in page
    for address in {each.explanation for each in compare_day(MONDAY, Tolerances())} - {None}:
        assert address.replace("&", "&amp;") in page
        assert staff_client.get(address).status_code == 200
    assert staff_client.get(reverse("parallel:run"), {"prices": "much"}).status_code == 400

    out, err = io.StringIO(), io.StringIO()
    call_command("compare", "--date", str(MONDAY), "--limits", "2", stdout=out, stderr=err)
    assert [(row["figure"], row["difference"]) for row in csv.DictReader(io.StringIO(out.getvalue()))] == [
        ("margin_rate", "-2"),
        ("corridor_high", "-10.00"),
        ("price", ""),
    ]
    assert "5 of 8 figures agree" in err.getvalue()
    with pytest.raises(InvalidInput, match="are not on record"):
        call_command("compare", "--date", str(FRIDAY))


def test_unpublished_days_are_compared_and_the_share_follows_every_change(
    unadopted_market, staff_client, monkeypatch
):
    def shares():
        return [(each.date, each.share) for each in agreement_over_time(Tolerances())]

    ingest("present-figures", f"date,instrument,price\n{FRIDAY},ALFA,1000\n{MONDAY},ALFA,1001")
    assert shares() == [(FRIDAY, 0), (MONDAY, 0)]
    assert run(FRIDAY, MONDAY).published_at is None
    assert shares() == [(FRIDAY, 100), (MONDAY, 0)]
    ingest("present-figures", f"date,instrument,price\n{MONDAY},ALFA,1000")
    assert shares() == [(FRIDAY, 100), (MONDAY, 100)]
    monkeypatch.setattr(views, "CHART_SECONDS", -1)
    assert "chart will follow" in staff_client.get(reverse("parallel:run")).text
    monkeypatch.undo()
    assert staff_client.get(reverse("parallel:run"), headers={"HX-Request": "true"})["HX-Refresh"]
    assert 'class="chart"' in staff_client.get(reverse("parallel:run")).text
    assert staff_client.get(reverse("public_workbook:prices")).status_code == 404


def test_our_workbook_has_kases_layout_and_theirs_is_read_as_it_is(market, client):
    flat_curve(12)
    bond("BOND")  # with no market it is at par, and pays 12 a year from Monday
    Instrument.objects.filter(code="BOND").update(isin="KZ2C00011195")
    assert run(MONDAY).published_at
    ours = client.get(reverse("public_workbook:prices")).content
    rows = CalamineWorkbook.from_filelike(io.BytesIO(ours)).get_sheet_by_name("Расчетные цены_ФР").to_python()
    assert [rows[0][0], rows[1][0], rows[3]] == ["Дата оценки", MONDAY, KASE_HEADER]
    assert rows[4:] == [
        [1, "ALFA", "", "Акции", "", 1000, "", "", "", "тенге"],
        [2, "BOND", "KZ2C00011195", "Облигации", "ISSUER", 100, 100.0333, 12, 720, "Чистая цена в %"],
    ]
    import_bytes(SYSTEM, "present-figures", "ours.xlsx", ours)
    assert [verdict for _ours, verdict in compared().values()] == ["agrees"] * 3

    serial = (MONDAY - date(1899, 12, 30)).days
    for day, price, unit, expected in (
        (serial, "99,5", "Чистая цена в %", (100, "differs")),
        ("16.06.2025", 1000.33, "тенге", (Decimal("1000.333"), "agrees")),
    ):
        row = [1, "THEIR_CODE", "KZ2C00011195", "Облигации", "Эмитент", price, None, 12.3, 720, unit]
        import_bytes(SYSTEM, "present-figures", "kase.xlsx", kase_workbook(day, row))
        assert compared()["BOND", "price"] == expected
        assert compared()["BOND", "yield_rate"] == (12, "differs")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"date,instrument,colour\n{MONDAY},ALFA,red", "no column of figures"),
        (f"date,instrument,price\n{MONDAY},ALFA,1\n{MONDAY},KZ1C00000876,2", "same instrument"),
        ("instrument,price\nALFA,1", "no column “date”"),
    ],
)
def test_a_file_that_cannot_be_compared_says_why(unadopted_market, text, message):
    Instrument.objects.update(isin="KZ1C00000876")
    with pytest.raises(InvalidInput, match=message):
        ingest("present-figures", text)
