from playwright.sync_api import expect

from tests.browser.steps import press
from tests.guarded_market import CLOSES, monday_evening, shares
from tests.support import seat_committee
from tests.trading import MONDAY
from tools.browsing import overflow

__all__ = ["monday_evening", "shares"]


def test_a_wrong_import_is_held_and_a_later_correction_needs_a_second_person(visit, shares, staff):
    work = visit("/work/", staff)

    def upload(price):
        rows = "".join(f"\n{MONDAY},{code},{close + 0.5}" for code, close in CLOSES.items() if code != "HSBK")
        content = f"date,instrument,price\n{MONDAY},HSBK,{price}{rows}".encode()
        work.goto("/work/imports/new/?kind=prices")
        work.get_by_label("File", exact=True).set_input_files(
            {"name": "closes.csv", "mimeType": "text/csv", "buffer": content}
        )
        press(work, "Preview")
        preview = work.locator("main").inner_text()
        press(work, "Confirm the import")
        expect(work.locator("h1")).to_contain_text("Imported")
        work.goto("/work/daily/run/")
        press(work, "Run")
        work.get_by_role("link", name="Open the result").click()
        return preview

    assert "268 → 2.63" in upload(2.63)
    work.get_by_role("link", name="Review", exact=True).click()
    expect(work.get_by_text("HSBK has moved from 268 to 2.63").first).to_be_visible()
    expect(work.locator(".plot .scatterlayer .point").first).to_be_attached()
    expect(work.get_by_role("link", name="closes.csv").first).to_be_visible()
    public = visit("/prices/", phone=True)
    expect(public.get_by_text("These figures are old")).to_be_visible()

    upload(286)  # mended in a hurry: near enough to pass, and still wrong
    expect(work.locator(".badge.good").first).to_have_text("Published")
    assert "already published" in upload(268.5)
    work.get_by_role("link", name="Review", exact=True).click()
    work.get_by_label("Reason").fill("Two digits were swapped.")
    work.get_by_label("Public note").fill("A closing price was mistyped.")
    press(work, "Submit the correction")
    expect(work.get_by_text("You had a part in this change")).to_be_visible()

    member = visit("/work/", seat_committee().members[0], phone=True)
    member.get_by_role("link", name="A correction of").click()
    expect(member.get_by_role("row").filter(has_text="286.00").first).to_contain_text("268.50")
    assert overflow(member) == 0
    press(member, "Approve")
    expect(member.get_by_text("it has taken effect")).to_be_visible()

    public.reload()
    row = public.get_by_role("row").filter(has_text="HSBK")
    expect(row).to_contain_text("268.50")
    expect(row).to_contain_text("Corrected")
    expect(public.get_by_text("A closing price was mistyped.")).to_be_visible()
    public.get_by_text("Versions of this day").click()
    public.get_by_role("link", name="Version 2").click()
    expect(row).to_contain_text("286.00")
    expect(public.get_by_text("This is an earlier version.")).to_be_visible()
