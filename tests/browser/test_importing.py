from playwright.sync_api import expect

from tests.files import ingest


def test_staff_map_an_unknown_column_confirm_and_see_the_prices_charted(visit, staff):
    ingest("instruments", "instrument,kind,currency\nALFA,share,KZT")
    page = visit("/work/imports/new/?kind=splits", staff)
    page.get_by_label("Kind of file").select_option("prices")
    expect(page.locator("#kind")).to_contain_text("turnover")
    content = "Дата;Тикер;Уровень\n04.04.2024;ALFA;1 250,5\n05.04.2024;ALFA;1 260,0".encode("cp1251")
    page.get_by_label("File", exact=True).set_input_files(
        {"name": "prices.csv", "mimeType": "text/csv", "buffer": content}
    )
    page.get_by_role("button", name="Preview").click()

    expect(page.get_by_role("alert")).to_contain_text("The column “price” was not found")
    page.get_by_label("Header for price").select_option("Уровень")
    page.get_by_role("button", name="Check again").click()
    expect(page.locator(".stat").first).to_have_text("2New")
    page.get_by_role("button", name="Confirm the import").click()
    expect(page.locator("h1")).to_contain_text("Imported")

    page.goto("/work/instruments/ALFA/")
    expect(page.locator("#history-table")).to_contain_text("1,250.50")
    expect(page.locator(".plot .scatterlayer .point").first).to_be_attached(timeout=30_000)
