"""Health, alerts, metrics, logs and the headers of every response."""

import json
import logging
from datetime import date, timedelta

import pytest
from prometheus_client.parser import text_string_to_metric_families

from audit.jobs.tasks import resume_jobs
from core import clock
from kaserisk_site.operations.alerts import active_alerts
from kaserisk_site.operations.logs import JsonFormatter
from riskparams.daily.models import EndOfDay
from riskparams.daily.services import run_days
from tests import small_market
from tests.files import ingest

pytestmark = pytest.mark.django_db


def test_health_follows_the_worker_and_the_broker(client, settings, tmp_path):
    def health():
        response = client.get("/health/")
        return response.status_code, [part for part, state in response.json().items() if state == "down"]

    assert health() == (503, ["status", "worker"])
    resume_jobs()
    assert health() == (200, [])
    settings.QUEUE_FOLDER = tmp_path / "gone"
    with clock.travel(clock.now() + timedelta(minutes=3)):
        assert health() == (503, ["status", "broker", "worker"])


def alerts_at(day, hour=12, minute=0):
    with clock.travel(clock.at(day, hour, minute)):
        return {name: str(message) for name, message in active_alerts().items()}


def test_from_november_the_calendar_must_cover_next_year():
    assert alerts_at(date(2023, 11, 1)) == {}  # the days moved in 2024 are in the holidays package
    ingest("calendar", "date,trading,reason\n2050-03-07,no,Moved")
    assert alerts_at(date(2050, 10, 31)) == {}
    assert "2051" in alerts_at(date(2050, 11, 1))["short_calendar"]
    ingest("calendar", "date,trading,reason\n2051-01-03,no,Moved")
    assert alerts_at(date(2050, 11, 1)) == {}


def test_the_end_of_day_run_is_late_an_hour_after_its_time_until_it_is_published(staff):
    thursday, friday, sunday = date(2024, 6, 6), date(2024, 6, 7), date(2024, 6, 9)
    small_market.load(last_day=friday)
    run_days(staff, thursday)
    EndOfDay.objects.update(published_at=clock.now())
    assert alerts_at(friday, 19, 29) == {}
    assert "2024-06-07" in alerts_at(friday, 19, 31)["late_end_of_day"]
    assert "2024-06-07" in alerts_at(sunday)["late_end_of_day"]


def test_metrics_count_requests_and_events(client, staff):
    client.post("/accounts/login/", {"login": "staff", "password": "guess"})
    families = text_string_to_metric_families(client.get("/metrics/").text)
    samples = {
        (each.name, *each.labels.values()): each.value for family in families for each in family.samples
    }
    assert samples["kaserisk_audit_events",] == 1
    assert samples["kaserisk_up", "database"] == 1
    assert samples["kaserisk_up", "worker"] == 0
    assert samples["kaserisk_request_seconds_count", "accounts/login/", "2xx"] >= 1


def test_on_a_public_site_metrics_need_the_token(client, settings):
    settings.PUBLIC_URL = "https://risk.example.org"
    assert client.get("/metrics/", headers={"Authorization": "Bearer "}).status_code == 401
    settings.METRICS_TOKEN = "token"
    assert client.get("/metrics/", headers={"Authorization": "Bearer guess"}).status_code == 401
    assert client.get("/metrics/", headers={"Authorization": "Bearer token"}).status_code == 200


def test_a_request_is_one_json_line_that_its_response_points_to(client, caplog):
    caplog.set_level(logging.INFO, "kaserisk.request")
    response = client.get("/no%0Asuch/?secret=1")
    text = JsonFormatter().format(caplog.records[0])
    line = json.loads(text)
    assert (line["message"], line["status"]) == ("GET /no\nsuch/", 404)
    assert line["request_id"] == response["X-Request-ID"]
    assert "secret" not in text


def test_pages_allow_only_our_own_scripts_and_private_ones_are_not_cached(staff_client):
    response = staff_client.get("/work/audit/")
    assert "script-src 'self';" in response["Content-Security-Policy"]
    assert response["Cache-Control"] == "private, no-store"


def test_an_oversized_upload_is_refused_before_it_is_read(staff_client):
    assert staff_client.post("/work/imports/new/", CONTENT_LENGTH=str(10**9)).status_code == 413


@pytest.mark.parametrize("address", ["/work/audit/?actor=%00", "/work/%00/"])
def test_a_nul_character_never_reaches_the_database(staff_client, address):
    assert staff_client.get(address).status_code == 400
