from playwright.sync_api import expect

from committee.proposals.models import Proposal
from core import clock
from tests.browser.steps import decide, press
from tests.stock_market import market, unadopted_market
from tests.trading import MONDAY, TUESDAY, WEDNESDAY

__all__ = ["market", "unadopted_market"]


def test_a_published_override_changes_the_next_days_figures_until_it_expires(visit, market, staff):
    work, public = visit("/work/", staff), visit("/daily/")

    def run_and_read(day):
        with clock.travel(clock.at(day, 19) if day > MONDAY else clock.now()):
            work.goto("/work/daily/run/")
            work.get_by_label("Day of the market data").fill(day.isoformat())
            press(work, "Run")
            work.get_by_role("link", name="Open the result").click()
            expect(work.locator(".badge.good").first).to_have_text("Published")
        public.reload()
        cells = public.get_by_role("row").filter(has_text="ALFA").get_by_role("cell").all_inner_texts()
        return cells[4], cells[8], cells[9]

    usual = ("10", "950.00", "1,050.00")
    assert run_and_read(MONDAY) == usual

    work.goto("/work/proposals/new/")
    work.get_by_role("link", name="Values between reviews").click()
    work.get_by_label("Parameter", exact=True).select_option("min_margin_rate")
    work.get_by_label("Instrument", exact=True).fill("ALFA")
    work.get_by_label("Value", exact=True).fill("16")
    work.get_by_label("Takes effect on").fill(WEDNESDAY.isoformat())
    work.get_by_label("Last day").fill(WEDNESDAY.isoformat())
    work.get_by_label("Grounds").fill("Results come out on Wednesday.")
    press(work, "Draft the proposal")
    expect(work.get_by_role("button", name="Open the vote")).to_be_visible()
    decide(visit, Proposal.objects.get())

    assert run_and_read(TUESDAY) == ("16", "920.00", "1,080.00")
    assert run_and_read(WEDNESDAY) == usual
