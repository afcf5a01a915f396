"""The pages of the trail, jobs and runs."""

import io
from zipfile import ZipFile

from audit.jobs.models import Job
from audit.jobs.services import enqueue
from audit.runs import bundles
from audit.trail.models import Event
from audit.trail.services import record
from audit.trail.wording import sentence
from tests.api_client import Caller
from tests.audit.samples import NOTED


def test_the_trail_is_searched_and_exported(staff, staff_client):
    record(staff, NOTED, subject="ALFA", params={"count": 7}, reason="=cmd()")
    record(staff, NOTED, subject="BETA", params={"count": 8})
    page = staff_client.get("/work/audit/?q=alfa&kind=test.noted").text
    assert "Noted 7 for ALFA." in page
    assert "BETA" not in page
    assert "'=cmd()" in staff_client.get("/work/audit/?format=csv").text


def test_an_events_page_shows_before_and_after_as_text(staff, staff_client):
    event = record(staff, NOTED, before={"rate": 12}, after={"rate": "<b>14</b>"})
    page = staff_client.get(event.get_absolute_url()).text
    assert "<td>rate</td><td>12</td><td>&lt;b&gt;14&lt;/b&gt;</td>" in page


def test_a_refused_page_is_an_event(client, administrator):
    client.force_login(administrator)
    assert client.get("/work/audit/").status_code == 403
    event = Event.objects.last()
    assert (event.actor, event.kind, event.subject) == ("administrator", "action.refused", "GET /work/audit/")


def test_an_auditor_replays_a_run_from_its_page(client, auditor, make_run):
    run = make_run()
    client.force_login(auditor)
    assert "Doubling" in client.get("/work/runs/").text
    page = client.post(f"{run.get_absolute_url()}replay/", follow=True).text
    assert "the results are identical" in page
    assert sentence(Event.objects.last()) in client.get(run.get_absolute_url()).text


def test_a_runs_inputs_download_as_readable_files(staff_client, make_run):
    run = make_run([1.5, 2.25])
    files = ZipFile(io.BytesIO(staff_client.get(f"{run.get_absolute_url()}inputs/").content))
    assert files.read("01.prices.csv").decode("utf-8-sig").split() == ["0", "1.5", "2.25"]
    assert bundles.digest(files.read(f"{run.inputs_id}.bundle")) == run.inputs_id


def test_a_job_packs_the_archive_and_the_download_only_hands_it_over(
    staff, staff_client, make_run, monkeypatch
):
    run = make_run([1.5, 2.25])
    job = Caller(staff).post(f"runs/{run.pk}/archive/", 202, side="results")
    page = staff_client.post(f"{run.get_absolute_url()}archive/", {"side": "results"}, follow=True)
    monkeypatch.setattr("audit.runs.archive._packed", None)
    for address in (job["result"], page.context["job"].result_url):
        files = ZipFile(io.BytesIO(staff_client.get(address).content))
        assert files.read("01.doubled.csv").decode("utf-8-sig").split() == ["0", "3", "4.5"]


def test_a_jobs_page_polls_until_it_ends_and_offers_to_retry_a_failure(staff, staff_client, make_run):
    job = enqueue(staff, "replay", {"run": make_run().pk})
    address = job.get_absolute_url()
    Job.objects.update(state="queued")
    waiting = staff_client.get(address, headers={"HX-Request": "true"}).text
    assert "hx-trigger" in waiting
    assert "No worker has answered" in waiting
    Job.objects.update(state="failed")
    assert "Try again" in staff_client.get(address).text
    done = staff_client.post(f"{address}retry/", follow=True).text
    assert "Open the result" in done
    assert "hx-trigger" not in done
    assert "Replay of a run" in staff_client.get("/work/jobs/?state=done").text
