from playwright.sync_api import expect

from committee.proposals.models import Proposal
from core import clock
from core.access import SYSTEM
from riskparams.prices.services import start_valuation
from tests.bond_groups import price_at, two_groups
from tests.browser.steps import decide, press
from tests.register import adopt
from tests.trading import MONDAY, TUESDAY


def test_a_bond_moved_to_another_group_gets_that_groups_price_in_public_after_the_vote(visit, staff):
    with clock.travel(clock.at(TUESDAY, 9)):
        two_groups()
        adopt("stock")
        start_valuation(SYSTEM, MONDAY)
        public = visit("/prices/")
        price = public.get_by_role("row").filter(has_text="ALFAb2")
        expect(price).to_contain_text(price_at(0.02))

        page = visit("/work/groups/editor/", staff)
        expect(page.locator(".chart .scatterlayer .point")).to_have_count(2)
        page.get_by_role("checkbox", name="GAMAb1").check()
        page.get_by_role("checkbox", name="ALFAb2").check()
        page.get_by_label("Group, existing or new").fill("BETA-KZT")
        press(page, "Move")
        expect(page.get_by_role("status")).to_contain_text("mixes risk classes")
        page.get_by_role("checkbox", name="GAMAb1").uncheck()
        press(page, "Move")

        page.get_by_role("link", name="See the effect on prices").click()
        expect(page.get_by_role("row").filter(has_text="ALFAb2")).to_contain_text(price_at(0.05))
        page.get_by_label("Effective from").fill(TUESDAY.isoformat())
        page.get_by_label("Reason").fill("It trades like Beta's bonds")
        press(page, "Create the proposal")
        expect(page.get_by_role("heading", name="Effect on prices")).to_be_visible()
        public.reload()
        expect(price).to_contain_text(price_at(0.02))

        decide(visit, Proposal.objects.get())
        public.reload()
        expect(price).to_contain_text(price_at(0.05))
