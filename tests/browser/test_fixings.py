from playwright.sync_api import expect

from committee.proposals.models import Proposal
from tests.browser.steps import decide, press
from tests.fx_market import fixing_deals


def test_an_excluded_deal_changes_the_public_fixing_and_both_versions_stay(visit, staff):
    fixing_deals()
    public = visit("/fixings/")
    expect(public.locator(".stat", has_text="For the day")).to_contain_text("504.00")

    page = visit("/work/fixings/", staff)
    page.get_by_role("row").filter(has_text="10:47:00").get_by_role("link", name="Exclude").click()
    page.get_by_label("Grounds").fill("A typing error, confirmed by both parties")
    press(page, "Draft the proposal")
    expect(page.get_by_role("row").filter(has_text="For the day")).to_contain_text("501.43")
    decide(visit, Proposal.objects.get())

    public.reload()
    expect(public.locator(".stat", has_text="For the day")).to_contain_text("501.43")
    versions = public.get_by_role("row").filter(has_text="For the day")
    expect(versions).to_contain_text(["501.43", "504.00"])
    expect(versions).to_contain_text(["Corrected", "Replaced"])
