from playwright.sync_api import expect

from marketdata.history.models import Split
from tests.browser.steps import press
from tests.register import put
from tests.stock_market import market, run, unadopted_market
from tests.trading import MONDAY, TUESDAY, instrument

__all__ = ["market", "unadopted_market"]


def test_a_share_is_split_and_renamed_and_the_public_finds_it_by_its_old_code(visit, market, staff):
    put("concentration_limit", "stock", 700, instrument="ALFA")
    Split.objects.create(instrument=instrument("ALFA"), date=TUESDAY, ratio=10)
    run(MONDAY)
    page = visit("/work/instruments/ALFA/", staff)
    page.get_by_role("link", name="Rename").click()
    page.get_by_label("New code").fill("OMEGA")
    page.get_by_label("Reason").fill("The issuer changed its name")
    press(page, "Rename")
    expect(page.get_by_role("heading", level=1)).to_contain_text("OMEGA")
    expect(page.get_by_role("main")).to_contain_text("ALFA, until")

    page = visit("/instruments/ALFA/", phone=True)
    expect(page.get_by_role("heading", level=1)).to_contain_text("OMEGA")
    expect(page.get_by_role("row").filter(has_text="Concentration limit").first).to_contain_text(
        "700 before a split"
    )
