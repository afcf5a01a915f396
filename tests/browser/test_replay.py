"""An auditor signs in, replays a run and watches the job finish."""

from playwright.sync_api import expect

from audit.jobs import tasks
from audit.jobs.models import Job
from audit.jobs.working import execute
from tests import small_market
from tests.accounts import PASSWORD


def test_an_auditor_signs_in_and_watches_a_replay_finish(visit, staff, auditor, monkeypatch):
    small_market.load()
    page = visit(small_market.drafted_review(staff).run.get_absolute_url())
    page.get_by_label("Account name").fill("auditor")
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()

    monkeypatch.setattr(tasks, "deliver", lambda job: None)
    page.get_by_role("button", name="Replay").click()
    expect(page.locator("#job")).to_contain_text("Queued", timeout=30_000)
    execute(Job.objects.get(kind="replay").pk)
    expect(page.locator("#job")).to_contain_text("the results are identical", timeout=30_000)
