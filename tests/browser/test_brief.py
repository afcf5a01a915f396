"""Five ways in which a proposal used to mislead, as a member and the chair meet them."""

from datetime import timedelta

from playwright.sync_api import expect

from committee.proposals.models import Proposal
from core import clock
from tests.browser.steps import press
from tests.committee.limits import change, in_force, limits
from tests.guarded_market import publish_held
from tests.history import listed, priced
from tests.stock_market import LAST_PRICED, figures, market, run, unadopted_market
from tests.support import approve, pass_proposal, put, seat_committee
from tests.trading import MONDAY, TUESDAY, WEDNESDAY
from tools.browsing import overflow

__all__ = ["market", "unadopted_market"]


def test_a_member_sees_what_a_review_and_an_emergency_would_really_do(visit, market, staff):
    people, ends = seat_committee(), TUESDAY + timedelta(9)
    priced(listed("RIGEL"), [500] * 20, LAST_PRICED)
    priced(listed("MIRA"), [1000] * 14 + [5000] * 6, LAST_PRICED)  # a reverse split that nobody recorded
    earlier = limits(staff, MIRA=(44, 70, 100), RIGEL=(10, 16, 100))
    change(staff, earlier, 14, instrument="RIGEL", last_day=ends)
    running = pass_proposal(earlier).decision.number
    run(MONDAY)
    publish_held()

    # MIRA's minimum falls from 44% to 12%, and brokers pay 100% either way.
    review = limits(staff, MIRA=(12, 19, 100), RIGEL=(10, 16, 100))
    member = visit(review.get_absolute_url(), people.members[0], phone=True)
    mira, rigel = (member.get_by_role("article", name=code) for code in ("MIRA", "RIGEL"))
    expect(mira).to_contain_text("Brokers pay 100% before and after")
    expect(member.get_by_role("link", name="Next step")).to_be_in_viewport()
    assert overflow(member) == 0

    # RIGEL's override is carried forward, and ending it takes a reason and is said aloud.
    expect(rigel).to_contain_text(f"Carried from {running}")
    rigel.get_by_role("link", name="Minimum margin rate").click()
    member.get_by_role("link", name="End the override").click()
    member.get_by_label("Reason").fill("The licences were renewed.")
    press(member, "Save")
    ending = f"it ends the override of 14% in decision {running}, which was to run until {ends}"
    expect(rigel).to_contain_text("14% → 10%")
    expect(member.locator(".summary")).to_contain_text(ending)
    member.get_by_role("link", name="Pack").click()
    expect(member.get_by_text(ending)).to_be_visible()

    # An emergency for two instruments takes one proposal, and 0,3 is asked about.
    for name, rate in (("min_margin_rate", 11), ("min_concentration_rate", 18)):
        put(name, "stock", rate, TUESDAY + timedelta(2), decision="MR-2025-009", instrument="ALFA")
    member.goto("/work/proposals/new/value/")
    member.get_by_label("Instrument", exact=True).fill("ALFA, RIGEL")
    member.get_by_label("Value", exact=True).fill("0,3")
    member.get_by_label("Grounds").fill("Trading was halted abroad.")
    member.get_by_text("More values in the same proposal").click()
    member.get_by_label("Parameter 2").select_option(label="Concentration limit")
    member.get_by_label("Value 2").fill("50")
    press(member, "Draft the proposal")
    expect(member.get_by_role("alert")).to_contain_text("Minimum margin rate (ALFA): Rates are in percent")
    assert Proposal.objects.count() == 2
    member.get_by_label("Value", exact=True).fill("30")
    press(member, "Draft the proposal")
    alfa = member.get_by_role("article", name="ALFA")
    expect(alfa).to_contain_text("16% → 48%")  # 30% * sqrt(5 / 2), rounded up

    # It has no last day, yet an earlier decision would end it after two.
    expect(alfa).to_contain_text(f"it lasts only until {WEDNESDAY}, because decision MR-2025-009 sets 11%")

    # At 14:45 the chair is told that the session would change, and publishes for the next day.
    emergency = Proposal.objects.latest("pk")
    approve(emergency)
    with clock.travel(clock.at(TUESDAY, 14, 45)):
        chair = visit(emergency.get_absolute_url(), people.chair)
        chair.get_by_role("link", name="Check and publish").click()
        expect(chair.get_by_role("row").filter(has_text="ALFA")).to_contain_text("10% → 30%")
        expect(chair.get_by_role("alert")).to_contain_text("Today's session is not over")
        press(chair, f"Publish for {WEDNESDAY}")
        expect(chair.get_by_role("status")).to_contain_text("is published.")
    assert (figures("ALFA").margin_rate, in_force(day=WEDNESDAY)) == (10, 30)
    assert in_force("concentration_limit", "RIGEL", WEDNESDAY) == 50
