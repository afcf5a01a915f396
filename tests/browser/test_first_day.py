"""The manual's tutorial: from an empty installation to a published day, by the readiness list alone."""

from datetime import date
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from committee.decisions.models import Decision
from committee.proposals.models import Proposal
from core import clock
from riskparams.daily.history import latest_versions
from riskparams.daily.queries import bounds_in_force, day_runs
from tests.browser.steps import decide, press
from tests.new_market import DAYS, FILES, LAST_DAY
from tests.support import seat_committee
from valuation.bond_groups.queries import membership

SERIES = ("base-rate", "sofr")  # a file of reference series holds them all


def upload(page, kind):
    if kind in SERIES:
        kind = "reference"
        page.get_by_label("Kind").select_option(kind)
    file = {"name": f"{kind}.csv", "mimeType": "text/csv", "buffer": FILES[kind].encode()}
    page.get_by_label("File", exact=True).set_input_files(file)
    page.locator("form.form button.primary").click()
    if kind == "prices":  # they name the dollar too
        page.get_by_role("link", name="Create the unknown instruments").click()
        expect(page.get_by_label("USD", exact=True)).to_have_value("currency")
        press(page, "Create")
    press(page, "Confirm the import")
    page.get_by_role("link", name="Import another file").wait_for()


def patient(visit):
    """In tests a job runs inside the request that queues it, so publishing waits for all the first days."""

    def open_page(*args, **options):
        page = visit(*args, **options)
        page.set_default_timeout(180_000)
        return page

    return open_page


def take_step(visit, page):
    """Do what the page that the list led to asks for, and name it."""
    address = urlsplit(page.url)
    if kinds := parse_qs(address.query).get("kind"):
        upload(page, kinds[0])
        return kinds[0]
    if address.path.endswith("/go-live/"):
        press(page, "Calculate and draft")
        page.get_by_role("link", name="Open the result").wait_for()
        return "go live"
    if address.path.endswith("/expert-values/"):
        for field in page.locator("input[inputmode=decimal]").all():
            field.fill("3")
        page.get_by_label("Grounds").fill("By comparison with the present system.")
        press(page, "Save")
        expect(page.get_by_text("The expert values are saved.")).to_be_visible()
        return "expert values"
    decide(patient(visit), Proposal.objects.get(pk=address.path.split("/")[-2]))
    return "decision"


def test_the_readiness_list_leads_to_a_published_day_with_one_decision_for_each_market(visit, staff):
    with clock.travel(clock.at(date(2025, 4, 14), 8)):
        page, steps = patient(visit)("/work/", staff), []
        expect(page.get_by_role("region", name="People")).to_contain_text("Next step Accounts")
        seat_committee()
        while len(steps) < 15 and page.goto("/work/") and page.locator("#readiness").count():
            if steps == ["instruments"]:  # bonds are offered, and not demanded
                page.get_by_role("listitem").filter(has_text="Bonds: 0").get_by_role("link").click()
            else:
                page.locator("#readiness .next a").first.click()
            steps.append(take_step(visit, page))

        deciding = ["go live", "expert values", "decision"]
        assert steps == [
            *(
                "instruments",
                "bonds",
                "prices",
                "curve-parameters",
                "external-quotes",
                "base-rate",
                *deciding,
            ),
            *("government-yields", "official-rates", *deciding),
        ]
        assert Decision.objects.count() == 2
        assert [(run.market, run.as_of) for run in day_runs(published=True)] == [
            ("stock", LAST_DAY),
            ("fx", LAST_DAY),
        ]
        assert [(each.date, bool(each.published_at)) for each in latest_versions()] == [
            (day, True) for day in DAYS[:-4:-1]
        ]
        groups = membership(DAYS[-2])
        assert groups["ALFAb1"] == groups["ALFAb2"] != groups["GAMAb1"]
        assert all(each.low < each.high for each in bounds_in_force(day_runs("stock", published=True)))
        expect(page.get_by_role("heading", name="The day of 2025-04-14")).to_be_visible()
        expect(visit("/daily/").get_by_role("row").filter(has_text="GAMAb1")).to_be_visible()
