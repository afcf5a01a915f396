from playwright.sync_api import expect

from committee.reviews.services import propose_review
from riskparams.backtests.services import refresh_backtest
from riskparams.reviews.services import calculate_review
from tests.browser.steps import press
from tests.history import AS_OF, listed, priced, wandering
from tests.support import seat_committee


def test_a_member_weighs_an_override_and_turns_a_what_if_into_a_proposal(visit, staff):
    priced(listed("ALFA"), wandering(200), quantity=10)
    refresh_backtest(staff, "stock")
    item = propose_review(staff, calculate_review("stock", AS_OF)).items.get(parameter="min_margin_rate")

    page = visit(item.get_absolute_url(), seat_committee().members[0])
    page.locator("[name=value]").fill("25")
    page.locator("[name=reason]").first.fill("Results are due")
    page.locator("button[name=preview]").click()
    expect(page.get_by_text("With the override in force all last year")).to_contain_text("average rate 25.00")

    page.get_by_role("link", name="Breaches on the price chart").click()
    expect(page.locator(".chart .main-svg").first).to_be_visible()

    page.get_by_text("Everything else").click()
    page.get_by_role("link", name="What-if").click()
    page.get_by_label("Confidence level").fill("99,9")
    press(page, "Calculate")
    page.get_by_role("link", name="Open the result").click()
    expect(page.get_by_role("row").filter(has_text="ALFA")).to_contain_text("→")
    press(page, "Propose these values")
    expect(page.get_by_role("row").filter(has_text="Confidence level")).to_contain_text("99.9")
