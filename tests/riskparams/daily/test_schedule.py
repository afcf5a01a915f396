"""Days that run themselves from the inbox, with only the minute's tick to start them."""

from datetime import date

import pytest

from audit.jobs.tasks import tick
from committee.home.checklist import checklists
from core import clock
from core.access import SYSTEM
from kaserisk_site.operations.alerts import active_alerts
from marketdata.calendar.services import confirm_calendar
from marketdata.importing.models import Import
from marketdata.inbox.services import expect
from riskparams.daily.history import failures_of, latest_versions
from riskparams.daily.models import EndOfDay
from riskparams.daily.services import run_days
from tests import new_market
from tests.files import ingest
from tests.guarded_market import publish_held
from tests.inbox import inbox, leave
from tests.new_market import CALENDAR, FILES, LAST_DAY
from tests.register import adopt
from tests.stock_market import MINIMUMS, figures

__all__ = ["inbox"]
DAYS = CALENDAR.between(date(2025, 4, 14), date(2025, 4, 25)).tolist()
SHARES = ["ALFA", "BETA"]


@pytest.fixture(autouse=True)
def _live(inbox):
    with clock.travel(clock.at(LAST_DAY, 19)):
        for kind in ("instruments", "reference"):
            ingest(kind, FILES[kind])
        ingest("prices", new_market.prices(codes=SHARES))
        adopt("stock", **MINIMUMS)
        run_days(SYSTEM, LAST_DAY)


def at(day, hour, minute=0):
    """Two minutes of the schedule. Gives whether each version of the day is published."""
    for later in (0, 1):
        with clock.travel(clock.at(day, hour, minute + later)):
            tick()
    return versions(day)


def versions(day):
    return [bool(each.published_at) for each in EndOfDay.objects.filter(date=day).order_by("version")]


def checklist(day, hour):
    with clock.travel(clock.at(day, hour)):
        return {str(line.label): str(line.state) for line in checklists()[-1].lines}


def expect_daily():
    with clock.travel(clock.at(DAYS[0], 9)):
        expect(SYSTEM, {"prices": 1, "reference": 1})


def test_ten_days_publish_with_no_person_through_a_late_a_broken_and_a_repeated_file(inbox):
    late, broken, repeated, no_rates = DAYS[2], DAYS[4], DAYS[6], DAYS[8]
    expect_daily()
    assert len(DAYS) == 10
    for day in DAYS:
        prices = new_market.prices([day], SHARES)
        if day != no_rates:
            leave(inbox, "reference/rates.csv", new_market.reference([day]))
        if day == broken:
            leave(inbox, "prices/close.csv", prices.replace(",1000", ",1O00"))
        if day == repeated:
            leave(inbox, "prices/close.csv", new_market.prices([CALENDAR.previous(day)], SHARES))
        assert at(day, 17) == []

        if day == late:
            assert checklist(day, 18)["Prices"] == "Awaited"
            assert at(day, 18, 30) == [False]
            assert "Late: Prices" in str(failures_of(latest_versions().first())[0].reason)
            assert checklist(day, 19).items() >= {"Prices": "Late", "Reference series": "Arrived"}.items()
        if day == broken:
            assert checklist(day, 18)["prices/close.csv"] == "Failed"
        leave(inbox, "prices/close.csv", prices)
        if day == late:
            assert at(day, 20) == [False, True]
        elif day == no_rates:
            assert (at(day, 17, 30), at(day, 18, 30)) == ([], [True])
            assert "Late: %(kind)s" in str(latest_versions().first().steps.get(name="files").missing)
        else:
            assert at(day, 17, 30) == [True]
        before = versions(day)
        assert at(day, 21) == before
        assert float(figures("ALFA", day).price) == new_market.price("ALFA", day)
        assert checklist(day, 22)["Publication"] == "Published"
        with clock.travel(clock.at(day, 22)):
            assert active_alerts() == {}

    assert Import.objects.filter(kind="prices", state="done").count() == 1 + 10
    assert not EndOfDay.objects.exclude(published_by=None).exists()


def test_a_file_that_comes_next_morning_publishes_its_own_day_and_does_not_start_todays(inbox):
    expect_daily()
    leave(inbox, "reference/rates.csv", new_market.reference(DAYS[:1]))
    assert at(DAYS[0], 18, 30) == [False]
    leave(inbox, "prices/close.csv", new_market.prices(DAYS[:1], SHARES))
    leave(inbox, "reference/rates.csv", new_market.reference(DAYS[1:2]))
    assert (at(DAYS[1], 8), versions(DAYS[0])) == ([], [False, True])


def test_a_day_with_an_exception_shows_on_the_checklist_until_it_is_confirmed(inbox, staff_client):
    leave(inbox, "prices/close.csv", f"date,instrument,price\n{DAYS[0]},ALFA,1\n{DAYS[0]},BETA,250")
    assert at(DAYS[0], 18, 30) == [False]
    assert (
        checklist(DAYS[0], 19).items()
        >= {"Exceptions": "Waits for staff", "Publication": "Not published"}.items()
    )
    with clock.travel(clock.at(DAYS[0], 19)):
        assert "To mend or confirm" in staff_client.get("/work/").text
        publish_held()
    assert checklist(DAYS[0], 20).items() >= {"Exceptions": "Confirmed", "Publication": "Published"}.items()


def test_data_that_comes_after_an_early_run_is_run_at_the_hour(inbox):
    expect_daily()
    leave(inbox, "reference/rates.csv", new_market.reference(DAYS[:1]))
    leave(inbox, "prices/close.csv", new_market.prices(DAYS[:1], SHARES))
    assert at(DAYS[0], 17) == [True]
    leave(
        inbox,
        "prices/more.csv",
        f"date,instrument,price\n{DAYS[0]},ALFA,{new_market.price('ALFA', DAYS[0]) + 1}",
    )
    assert [len(at(DAYS[0], *moment)) for moment in ((18, 0), (18, 30), (19, 0))] == [1, 2, 2]


def test_the_run_waits_ten_minutes_at_most_for_a_file_that_is_being_written(inbox):
    ingest("prices", new_market.prices(DAYS[:1], SHARES))
    leave(inbox, "deals/endless.csv", "date", age=0)
    assert (at(DAYS[0], 18, 30), at(DAYS[0], 18, 40)) == ([], [True])


def test_a_day_run_by_hand_before_its_hour_is_late_and_is_caught_up():
    ingest("prices", new_market.prices(DAYS[:1], SHARES))
    with clock.travel(clock.at(DAYS[0], 15)):
        run_days(SYSTEM, DAYS[0])
    with clock.travel(clock.at(DAYS[1], 8)):
        assert str(DAYS[0]) in str(active_alerts()["late_end_of_day"])
    at(DAYS[1], 8)
    assert versions(DAYS[0]) == [True, True]
    with clock.travel(clock.at(DAYS[1], 9)):
        assert active_alerts() == {}


def test_a_calendar_that_staff_have_confirmed_raises_no_alert():
    with clock.travel(clock.at(date(2050, 11, 1), 12)):
        assert "2051" in str(active_alerts()["short_calendar"])
        confirm_calendar(SYSTEM, 2051)
        assert "short_calendar" not in active_alerts()
