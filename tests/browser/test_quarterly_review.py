"""From an uploaded file to a value on the public page."""

from playwright.sync_api import expect

from committee.proposals.models import Proposal
from marketdata.formulas.calendar import TradingCalendar
from tests.browser.steps import decide, press
from tests.history import AS_OF, zigzag


def upload(page, kind, text):
    page.goto(f"/work/imports/new/?kind={kind}")
    page.get_by_label("File", exact=True).set_input_files(
        {"name": f"{kind}.csv", "mimeType": "text/csv", "buffer": text.encode()}
    )
    page.locator("form.form button.primary").click()
    press(page, "Confirm the import")
    page.get_by_role("link", name="Import another file").wait_for()


def test_prices_become_a_published_rate_through_an_override_and_a_vote(visit, staff):
    # Every day's deviation is 4%, so the calculated rate is 2.326 * 4% = 9.3%, rounded up to 10%.
    days = TradingCalendar.kazakhstan().last_days(AS_OF, 60).tolist()
    rows = [f"{day:%d.%m.%Y};ALFA;{price},0;104;100;500" for day, price in zip(days, zigzag(4), strict=True)]
    page = visit("/work/", staff)
    upload(page, "instruments", "instrument,kind,currency,t_plus\nALFA,share,KZT,yes")
    upload(page, "prices", "\n".join(["Дата;Тикер;Цена;Макс.;Мин.;Количество", *rows]))

    page.get_by_role("navigation", name="Menu").get_by_role("link", name="Quarterly review").click()
    press(page, "Calculate and draft")
    page.get_by_role("link", name="Open the result").click()
    page.get_by_role("link", name="Full table").click()
    margin = page.get_by_role("row").filter(has_text="ALFA").filter(has_text="Minimum margin rate")
    expect(margin).to_contain_text("10%")
    margin.get_by_role("link", name="ALFA").click()
    page.get_by_label("Value", exact=True).fill("12,5")
    page.get_by_label("Reason").fill("The order book is thin.")
    press(page, "Save the override")
    expect(page.get_by_text("Saved as revision 2.")).to_be_visible()

    page.get_by_role("link", name="Give expert values").click()
    for field in page.get_by_label("Minimum risk of a rate").all():
        field.fill("3")
    page.get_by_label("Grounds").fill("There are no repos yet.")
    press(page, "Save")
    expect(page.get_by_text("The expert values are saved.")).to_be_visible()

    public = visit("/parameters/")
    expect(public.get_by_text("ALFA")).to_have_count(0)
    decide(visit, Proposal.objects.get())

    public.reload()
    # The concentration rate follows the override: 12.5% * sqrt(5 / 2) = 19.8%, rounded up.
    published = {
        "Minimum margin rate": "12.5%",
        "Minimum concentration rate": "20%",
        "Concentration limit": "120 units",  # 500 a day on 60 of the sample's 250 days
    }
    for name, value in published.items():
        expect(public.get_by_role("row").filter(has_text="ALFA").filter(has_text=name)).to_contain_text(value)
    public.get_by_role("link", name="MR-").first.click()
    expect(public.get_by_role("heading", level=1)).to_contain_text("Decision MR-")
    expect(public.get_by_text("The order book is thin.")).to_have_count(0)
