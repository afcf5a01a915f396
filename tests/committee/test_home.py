from datetime import date, timedelta

import pytest

from committee.decisions.services import publish
from committee.home.queries import expiring, methodology_due
from committee.home.services import record_methodology_review
from committee.home.waiting import tasks_of
from committee.members.models import Committee
from committee.voting.services import open_vote
from core import clock
from core.access import permissions_of
from core.errors import Forbidden, InvalidInput
from core.models import User
from tests.accounts import make_account
from tests.committee.limits import change, limits
from tests.files import ingest
from tests.support import approve, put, seat_committee, vote

TODAY = date(2025, 4, 10)


@pytest.fixture(autouse=True)
def _in_april(db):
    with clock.travel(clock.at(TODAY, 10)):
        yield


def waiting():
    everyone = User.objects.exclude(username="administrator")
    verbs = {user.username: [task.verb for task in tasks_of(user, permissions_of(user))] for user in everyone}
    return {name: own for name, own in verbs.items() if own}


def test_a_proposal_waits_for_whoever_must_act_next(staff, auditor, people):
    ingest("instruments", "instrument,kind,currency\nOMEGA,share,KZT")
    ingest("prices", "date,instrument,price\n2025-04-09,OMEGA,100")
    assert waiting() == {"secretary": ["Members"]}
    seat_committee(Committee.INDICES)
    proposal = limits(staff)
    assert waiting() == {"staff": ["Open"]}
    open_vote(staff, proposal)
    vote(people.members[0], proposal)
    assert waiting() == {"chair": ["Read and vote"], "member-2": ["Read and vote"]}
    change(staff, proposal, 12)
    vote(people.chair, proposal)
    vote(people.members[1], proposal)
    assert waiting() == {"chair": ["Close the vote"], "member-1": ["Read and vote"]}
    approve(proposal)
    assert waiting() == {"chair": ["Publish"], "secretary": ["Publish"]}
    publish(people.chair, proposal)
    assert waiting() == {}


def test_readers_see_the_dates_to_keep(staff_client):
    for code, days in (("GONE", -1), ("LATER", 15), ("SOON", 14), ("TONIGHT", 0), ("REPLACED", 3)):
        put("min_margin_rate", "stock", 12, last_day=TODAY + timedelta(days=days), instrument=code)
    put("min_margin_rate", "stock", 9, instrument="REPLACED")
    assert [entry.instrument for entry in expiring(TODAY)] == ["TONIGHT", "SOON"]
    page = staff_client.get("/work/").text
    assert f"<b>{20 + 31 + 15}</b>Days to the quarterly deadline, 2025-06-15" in page
    assert "<b>2026-07-01</b>" in page
    assert "TONIGHT" in page


def test_those_who_may_not_read_see_no_proposal(client, staff, people, administrator):
    open_vote(staff, limits(staff))
    User.objects.filter(username="member-1").update(email="")
    for user, expected in ((administrator, "has no e-mail address"), (make_account("new"), "no role yet")):
        client.force_login(user)
        page = client.get("/work/").text
        assert expected in page
        assert "Limits" not in page


def test_an_auditor_sees_the_latest_refusals(client, auditor, staff):
    with pytest.raises(Forbidden):
        record_methodology_review(staff, TODAY, "Mine")
    client.force_login(auditor)
    assert "keep membership and minutes" in client.get("/work/").text


def test_the_methodology_falls_due_three_years_after_the_review_last_recorded(client, secretary):
    put("confidence", "stock", 99)
    client.force_login(secretary)
    with clock.travel(clock.at(date(2026, 4, 2), 10)):
        assert "at least every three years" in client.get("/work/").text
        client.post("/work/methodology-review/", {"day": "2026-03-02", "reason": "Board minutes 7"})
        assert methodology_due() == date(2029, 3, 2)
        assert "at least every three years" not in client.get("/work/").text
    record_methodology_review(secretary, date(2024, 2, 29), "The day was mistaken")
    assert methodology_due() == date(2027, 2, 28)
    for day in (date(2023, 6, 30), TODAY + timedelta(days=1)):
        with pytest.raises(InvalidInput, match=f"not {day}"):
            record_methodology_review(secretary, day, "Wrong")
