from playwright.sync_api import expect

from committee.values.kinds import SINGLE
from committee.values.services import propose_values
from riskparams.collateral.queries import alias
from riskparams.register.keys import Key
from tests.browser.steps import decide, press
from tests.portfolios import hold
from tests.stock_market import market, monday, unadopted_market
from tests.support import seat_committee
from tests.trading import MONDAY, TUESDAY

__all__ = ["market", "monday", "unadopted_market"]


def test_an_override_changes_the_tenge_figure_and_the_published_result_equals_it(visit, monday, staff):
    """ALFA is at 1,000 with a rate of 10 percent, and the two participants hold 400 shares between them."""
    hold((MONDAY, "LONGBANK", "ALFA", 300), (MONDAY, "SHORTBANK", "ALFA", -100))
    key = Key("min_margin_rate", "stock", instrument="ALFA")
    proposal = propose_values(
        staff, SINGLE, "stock", {key: "12"}, effective_from=TUESDAY, reason="Results are due."
    )
    work = visit(proposal.get_absolute_url(), staff)
    expect(work.locator("#collateral")).to_contain_text("8,000 ₸ more: 48,000 ₸ in place of 40,000 ₸")
    expect(work.locator("#collateral")).to_contain_text("LONGBANK")

    work.goto(proposal.items.get(parameter="min_margin_rate").get_absolute_url())
    work.get_by_label("Value", exact=True).fill("15")
    work.get_by_label("Reason").fill("The order book is thin.")
    press(work, "Save the override")
    member = visit(proposal.get_absolute_url(), seat_committee().members[0], phone=True)
    expect(member.locator("#collateral")).to_contain_text("20,000 ₸ more: 60,000 ₸ in place of 40,000 ₸")
    expect(member.locator("#collateral").get_by_role("row", name=alias("LONGBANK"))).to_contain_text(
        "+15,000"
    )
    expect(member.get_by_text("LONGBANK")).to_have_count(0)

    decide(visit, proposal)
    member.goto("/work/portfolios/")
    expect(member.locator(".stat").first).to_contain_text("60,000 ₸")
    expect(member.locator("figure.chart svg").first).to_be_visible()
    broker = visit("/collateral/", phone=True)
    broker.get_by_label("Positions").fill("ALFA 300")
    press(broker, "Calculate")
    expect(broker.locator("#estimate .stat").first).to_contain_text("45,000.00 ₸")
