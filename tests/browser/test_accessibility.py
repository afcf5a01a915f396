"""One page of each make-up. `python -m tools.pages` checks every page of the demo in the same way."""

from playwright.sync_api import expect

from committee.proposals.tables import explanation_url
from committee.voting.services import open_vote
from core import clock
from riskparams.daily.services import run_days
from tests import small_market
from tests.files import ingest
from tests.small_market import LAST_DAY
from tests.support import pass_proposal, put, seat_committee
from tools.browsing import DESKTOP, PHONE, overflow, resize, violations


def test_pages_have_no_serious_violation_and_fit_a_phone(visit, staff):
    with clock.travel(clock.at(LAST_DAY, 19)):
        small_market.load()
        ingest("base-rate", "date,value\n2025-01-01,14")
        chair = seat_committee().chair
        decided = small_market.drafted_review(staff)
        pass_proposal(decided)
        for name in ("min_rate_rise", "min_rate_fall"):
            put(name, "stock", 2)
        run_days(staff, LAST_DAY)
        review = small_market.drafted_review(staff)
        open_vote(staff, review)
        item = review.items.get(parameter="min_margin_rate", instrument="S00000")
        tours = {
            None: ["/accounts/login/", "/", "/daily/", "/instruments/S00000/", "/method/", "/log/"],
            staff: ["/work/imports/new/", "/work/instruments/-/add/", "/work/audit/"],
            chair: [
                "/work/",
                review.get_absolute_url(),
                item.get_absolute_url(),
                explanation_url(review, item),
                decided.decision.get_absolute_url(),
            ],
        }
        for user, addresses in tours.items():
            page = visit("/health/", user)
            for address in addresses:
                assert page.goto(address).ok, address
                resize(page, DESKTOP)
                assert [each for each in violations(page) if each[0] in ("serious", "critical")] == [], (
                    address
                )
                resize(page, PHONE)
                assert overflow(page) == 0, address


def test_the_menu_and_a_filter_work_by_keyboard(visit, staff):
    ingest("instruments", "instrument,kind,currency\nALFA,share,KZT")
    page = visit("/work/", staff)
    menu = page.get_by_role("navigation", name="Menu")
    menu.get_by_text("Market data").press("Enter")
    menu.get_by_role("link", name="Instruments").press("Enter")

    page.get_by_role("combobox", name="Kind").press("End")
    page.get_by_role("button", name="Show").press("Enter")
    expect(page.get_by_text("Nothing matches.")).to_be_visible()
    page.get_by_role("link", name="Clear", exact=True).press("Enter")
    expect(page.get_by_role("link", name="ALFA")).to_be_visible()
