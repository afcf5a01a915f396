import docx
from playwright.sync_api import expect

from committee.decisions.services import publish
from committee.voting.services import open_vote
from tests.committee.limits import change, limits
from tests.history import listed
from tests.support import approve, seat_committee


def test_from_the_pack_through_the_minutes_to_the_public_search(visit, staff):
    listed("ALFA")
    people, proposal = seat_committee(), limits(staff)
    change(staff, proposal, 12)
    open_vote(staff, proposal)
    member = visit("/work/", people.members[0])
    member.get_by_role("link", name="Pack").click()
    member.emulate_media(media="print")
    expect(member.get_by_role("row").filter(has_text="Thin order book")).to_contain_text("12%")
    expect(member.get_by_role("navigation", name="Menu")).to_be_hidden()

    publish(people.secretary, approve(proposal).proposal)
    secretary = visit("/work/", people.secretary)
    secretary.get_by_role("link", name="Minutes").click()
    secretary.get_by_role("link", name="Add a note").click()
    secretary.get_by_label("Place").fill("Room 4")
    secretary.get_by_role("button", name="Save").click()
    with secretary.expect_download() as file:
        secretary.get_by_role("link", name="DOCX").click()
    assert docx.Document(str(file.value.path())).tables[0].rows[-1].cells[1].text == "Room 4"

    anyone = visit("/", phone=True)
    anyone.get_by_label("Code or ISIN").fill("alfa")
    anyone.keyboard.press("Enter")
    expect(anyone.get_by_role("row").filter(has_text="Minimum margin rate").first).to_contain_text("12%")
    expect(anyone.locator("figure.chart svg").first).to_be_visible()
