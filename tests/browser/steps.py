"""Steps that several journeys share."""

import re

from playwright.sync_api import expect

from tests.support import seat_committee


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def decide(visit, proposal):
    """The chair opens the vote, a member votes from a phone, and the chair votes and publishes."""
    people, address = seat_committee(proposal.committee), proposal.get_absolute_url()
    chair = visit(address, people.chair)
    press(chair, "Open the vote")
    expect(chair.get_by_text("The vote is open.")).to_be_visible()
    member = visit(address, people.members[0], phone=True)
    press(member, "For")
    expect(member.get_by_text("Your vote is recorded.")).to_be_visible()
    for button in ("For", "Close the vote"):
        press(chair, button)
    chair.get_by_role("link", name="Check and publish").click()
    chair.get_by_role("button", name=re.compile("^Publish( now)?$")).click()
    expect(chair.get_by_role("status")).to_contain_text("is published.", timeout=30_000)
    return chair
