"""Answering the calendar's alert with "checked, nothing moved"."""

from audit.trail.models import Event
from core import clock
from marketdata.calendar.queries import is_confirmed
from tests.api_client import Caller


def test_staff_confirm_a_year_on_its_page_and_it_goes_on_record(client, staff):
    year = clock.today().year + 1
    client.force_login(staff)
    assert "no more days have moved" in client.get(f"/work/calendar/{year}/").text
    assert "no more days have moved" not in client.post(f"/work/calendar/{year}/confirm/", follow=True).text
    assert (is_confirmed(year), is_confirmed(year - 1)) == (True, False)
    assert Event.objects.get(kind="calendar.confirmed").subject == str(year)


def test_only_staff_confirm_and_only_a_year_that_can_have_been_decreed(staff, auditor):
    year = clock.today().year
    Caller(auditor).post(f"calendar/{year}/confirm/", 403)
    Caller(staff).post(f"calendar/{year + 2}/confirm/", 400)
    assert not is_confirmed(year)
    Caller(staff).post(f"calendar/{year}/confirm/", 204)
    assert is_confirmed(year)
