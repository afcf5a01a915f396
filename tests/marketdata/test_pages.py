from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from core.access import SYSTEM
from marketdata.calendar.queries import trading_calendar
from marketdata.history.models import Price
from marketdata.importing.models import Import
from marketdata.importing.services import import_bytes
from marketdata.instruments.queries import get_instrument, risk_classes
from marketdata.management.commands.kinds import MARKER
from tests.files import ingest

pytestmark = pytest.mark.usefixtures("market")


def upload(client, text, kind="prices"):
    file = SimpleUploadedFile("мой файл.csv", text.encode())
    return client.post("/work/imports/new/", {"kind": kind, "file": file}, follow=True)


def test_an_ambiguous_date_is_settled_in_the_preview_and_the_original_can_be_downloaded(staff_client):
    text = "date,instrument,price\n03/04/2024,ALFA,7"
    page = upload(staff_client, text)
    address = page.context["entry"].get_absolute_url()
    assert "Nothing was imported" in page.text
    page = staff_client.post(f"{address}check/", {"date_order": "dmy"}, follow=True)
    assert "2024-04-03" in page.text
    staff_client.post(f"{address}confirm/", {"fingerprint": page.context["entry"].fingerprint})
    assert Price.objects.get().date == date(2024, 4, 3)
    assert staff_client.get(f"{address}original/").content == text.encode()
    assert staff_client.post(f"{address}undo/", {"reason": "A test"}, follow=True).context["entry"].undone_at


def test_faulty_rows_are_listed_as_text_and_the_file_can_be_discarded(staff_client):
    page = upload(staff_client, "date,instrument,price\n2024-04-05,ALFA,<b>7")
    assert "&lt;b&gt;7" in page.text
    address = page.context["entry"].get_absolute_url()
    staff_client.post(f"{address}discard/")
    assert "Discarded" in staff_client.get(address).text


def test_an_auditor_reads_but_cannot_upload(client, auditor):
    client.force_login(auditor)
    assert "Undo" not in client.get(ingest("mci", "date,value\n2024-01-01,3692").get_absolute_url()).text
    assert upload(client, "date,instrument,price\n2024-04-05,ALFA,7").status_code == 403
    assert Import.objects.count() == 1


def test_an_instruments_page_draws_each_venue_and_points_out_a_jump(staff_client):
    ingest(
        "prices", "date,code,price,venue\n2024-04-04,ALFA,100,\n2024-04-05,ALFA,20,\n2024-04-06,ALFA,3,LSE"
    )
    page = staff_client.get("/work/instruments/ALFA/").text
    assert '"name":"KASE"' in page
    assert '"name":"LSE"' in page
    assert "went from 100 to 20" in page
    staff_client.post("/work/instruments/ALFA/split/", {"day": "05.04.2024", "ratio": "5,0"})
    assert "went from" not in staff_client.get("/work/instruments/ALFA/").text


def test_the_forms_add_and_edit_an_instrument_its_issuer_and_the_calendar(staff_client):
    fields = {"kind": "share", "currency": "kzt", "lot_size": 1, "issuer": "Gamma JSC"}
    page = staff_client.post(
        "/work/instruments/-/add/", {"code": "GAMA", "t_plus": "on", **fields}, follow=True
    )
    assert "In the T+ list</span>" in page.text
    version = staff_client.get("/work/instruments/GAMA/edit/").context["form"].initial["version"]
    staff_client.post(
        "/work/instruments/GAMA/edit/", {**fields, "initiator_price": "1 250,5", "version": version}
    )
    instrument = get_instrument("GAMA")
    assert instrument.initiator_price == 1250.5

    dated = {"risk_class": "B", "effective_from": "2024-04-05", "reason": "Rating"}
    staff_client.post(f"{instrument.issuer.get_absolute_url()}risk-class/", dated, follow=True)
    assert risk_classes(date(2024, 4, 5)) == {"Gamma JSC": "B"}

    closing = {"day": "2024-04-05", "trading": "no", "reason": "Power cut"}
    assert "Power cut" in staff_client.post("/work/calendar/amend/", closing, follow=True).text
    assert not trading_calendar().is_trading(date(2024, 4, 5))


@pytest.mark.parametrize(
    ("kind", "address"),
    [
        ("issuers", "/work/issuers/"),
        ("prices", "/work/price-history/"),
        ("deals", "/work/trading/deals/"),
        ("orders", "/work/trading/orders/"),
        ("repo-deals", "/work/trading/repo-deals/"),
        ("external-quotes", "/work/trading/external-quotes/"),
        ("placements", "/work/trading/placements/"),
        ("reference", "/work/reference/base_rate/KZT/"),
    ],
)
def test_a_lists_export_imports_back_as_it_is(staff_client, kind, address):
    import_bytes(SYSTEM, kind, "a.csv", staff_client.get(f"/work/imports/templates/{kind}.csv").content)
    assert "Rows 1–1 of 1" in staff_client.get(address).text
    again = import_bytes(SYSTEM, kind, "b.xlsx", staff_client.get(address, {"format": "xlsx"}).content)
    assert (again.new, again.changed, again.unchanged) == (0, 0, 1)


def test_the_list_of_instruments_filters_and_its_export_imports_back(staff_client):
    rows = staff_client.get("/work/instruments/", {"t_plus": "no", "listed": "yes", "format": "json"}).json()
    assert [row["instrument"] for row in rows["results"]] == ["BETA"]
    export = staff_client.get("/work/instruments/", {"format": "csv"}).content
    assert import_bytes(SYSTEM, "instruments", "a.csv", export).unchanged == 6


def test_the_manuals_table_of_kinds_is_rewritten_from_the_declarations(tmp_path):
    page = tmp_path / "imports.md"
    page.write_text(f"# Imports\n{MARKER}\nold")
    call_command("kinds", "--into", page)
    text = page.read_text("utf-8")
    assert text.startswith(f"# Imports\n{MARKER}\n\n### ")
    assert "| **`ratio`** | New units for one old" in text
