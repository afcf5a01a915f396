from playwright.sync_api import expect

from committee.proposals.models import Proposal
from tests.browser.steps import decide, press
from tests.valued import traded, valued

__all__ = ["traded", "valued"]


def test_a_price_goes_from_its_page_through_the_vote_to_the_public(visit, valued, staff):
    page = visit("/work/prices/", staff)
    page.get_by_role("link", name="ALFA").click()
    expect(page.get_by_role("row", name="Deal SMALL")).to_contain_text("Below the minimum amount")
    page.get_by_role("link", name="Propose a price").click()
    page.get_by_label("Price", exact=True).fill("87,5")
    page.get_by_label("Method").fill("The close on another exchange")
    page.get_by_label("Grounds", exact=True).fill("Market makers withdrew")
    press(page, "Draft the proposal")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Settlement price of ALFA")

    decide(visit, Proposal.objects.get())
    row = visit("/prices/", phone=True).get_by_role("row").filter(has_text="ALFA")
    expect(row).to_contain_text("87.50")
    expect(row).to_contain_text("Indicative")
