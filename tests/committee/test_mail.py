"""Who hears of what, and that a failing mail server loses, doubles and blocks nothing."""

from datetime import date, timedelta

import pytest
from django.db import transaction
from django.utils import translation

from audit.trail.verification import verify
from committee.decisions.services import close_vote
from committee.mail import jobs, sending
from committee.mail.models import Letter
from committee.members.models import Seat
from committee.proposals.drafting import withdraw
from committee.proposals.editing import amend
from committee.voting.services import open_vote
from core import clock
from core.models import User
from tests.committee.limits import change, in_force, limits
from tests.smtp import MailServer
from tests.support import approve, pass_proposal, vote

EVERYONE = ["chair@example.org", "member-1@example.org", "member-2@example.org"]
WEDNESDAY, MONDAY = date(2025, 6, 11), date(2025, 6, 16)


@pytest.fixture
def proposal(staff, people):
    with clock.travel(clock.at(WEDNESDAY, 10)):
        drafted = limits(staff, effective_from=MONDAY)
        open_vote(staff, drafted, deadline=MONDAY)
        yield drafted


@pytest.fixture
def server(settings):
    with MailServer() as listening:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = listening.server_address
        yield listening


def tick(moment=None):
    with clock.travel(moment or clock.now()):
        jobs.write_letters(clock.now())
        jobs.empty_outbox(clock.now())


def later(minutes):
    tick(clock.now() + timedelta(minutes=minutes))


@pytest.fixture
def heard(mailoutbox):
    def by_next_tick(moment=None):
        mailoutbox.clear()
        tick(moment)
        return sorted((each.to[0].partition("@")[0], each.subject.partition(":")[0]) for each in mailoutbox)

    return by_next_tick


def test_each_member_hears_once_that_a_vote_is_open_in_their_own_language(proposal, mailoutbox, settings):
    User.objects.filter(username="chair").update(language="ru")
    with translation.override("kk"):
        tick()
        tick()
    letters = {each.to[0]: each for each in mailoutbox}
    assert len(mailoutbox) == 3
    english, russian = letters["member-1@example.org"], letters["chair@example.org"]
    assert english.subject == "A vote is open: Limits"
    assert "vote by 2025-06-16" in english.body
    assert f"{settings.SITE_URL}/work/proposals/{proposal.pk}/" in english.body
    assert "16.06.2025" in russian.body
    assert russian.extra_headers["Content-Language"] == "ru"


def test_a_step_that_is_rolled_back_writes_to_nobody(staff, people):
    drafted = limits(staff)
    with transaction.atomic():
        open_vote(staff, drafted)
        assert Letter.objects.count() == 3
        transaction.set_rollback(True)
    assert Letter.objects.count() == 0


def test_a_run_of_edits_makes_one_letter_and_a_later_edit_another(proposal, staff, heard):
    heard()
    Seat.objects.filter(user__username="member-2").update(last_day=WEDNESDAY - timedelta(days=1))
    change(staff, proposal, 12)
    change(staff, proposal, 13)
    changed = [("chair", "The proposal has changed"), ("member-1", "The proposal has changed")]
    assert heard() == changed
    change(staff, proposal, 14)
    assert heard() == changed


def test_the_silent_are_reminded_a_trading_day_before_the_deadline_and_the_chair_after(
    proposal, people, heard
):
    heard()
    vote(people.chair, proposal)
    vote(people.members[0], proposal)
    assert heard(clock.at(date(2025, 6, 12), 12)) == []
    assert heard(clock.at(date(2025, 6, 13), 8)) == []
    assert heard(clock.at(date(2025, 6, 13), 9)) == [("member-2", "Your vote is awaited")]
    assert heard(clock.at(MONDAY, 9)) == []
    assert heard(clock.at(date(2025, 6, 17), 9)) == [("chair", "The deadline has passed")]


def test_an_approval_goes_to_those_who_can_publish_it(proposal, heard):
    heard()
    approve(proposal)
    assert heard() == [("chair", "Approved"), ("secretary", "Approved")]


def test_a_rejection_goes_to_the_author(proposal, people, heard):
    heard()
    for member in people.members:
        vote(member, proposal, "against", "Too low")
    close_vote(people.chair, proposal, seen=proposal.latest_revision().hash)
    assert heard() == [("staff", "Rejected")]


def test_members_hear_that_a_vote_is_withdrawn_but_not_a_draft(proposal, staff, heard):
    heard()
    withdraw(staff, limits(staff), reason="A mistake")
    assert heard() == []
    withdraw(staff, proposal, reason="A mistake")
    assert heard() == [(name, "Withdrawn") for name in ("chair", "member-1", "member-2")]


@pytest.mark.parametrize(
    ("title", "arrives"),
    [
        ("A\r\nBcc: x@example.org\r\n.\r\nB", "A Bcc: x@example.org . B"),
        ("=?utf-8?q?=0D=0Ahidden?=", "= ?utf-8?q?=0D=0Ahidden?="),
        ("Шектеу\x1b\u2028%(day)s\u202e", "Шектеу\ufffd %(day)s\ufffd"),
    ],
)
def test_a_title_stays_text_in_the_header(staff, people, server, title, arrives):
    drafted = limits(staff)
    seen = drafted.latest_revision().hash
    amend(staff, drafted, title=title, summary="", effective_from=drafted.effective_from, seen=seen)
    open_vote(staff, drafted)
    server.start()
    tick()
    assert sorted(server.recipients) == EVERYONE
    assert {(each["Subject"], each["Bcc"]) for each in server.received} == {
        (f"A vote is open: {arrives}", None)
    }


def test_a_dead_mail_server_blocks_no_decision_and_every_letter_arrives_once_it_is_back(proposal, server):
    tick()
    pass_proposal(proposal)
    for minutes in (0, 10, 100, 1000):
        later(minutes)
    assert in_force(day=MONDAY) == 10
    assert set(Letter.objects.values_list("state", flat=True)) == {"waiting"}
    server.start()
    later(1060 + 1)
    later(1200)
    assert sorted(server.recipients) == sorted([*EVERYONE, "chair@example.org", "secretary@example.org"])
    assert len({each["Message-ID"] for each in server.received}) == 5
    assert verify().ok


@pytest.mark.parametrize(
    "fault",
    [
        ("greeting", "421 busy"),
        ("greeting", "silence"),
        ("MAIL", "530 sign in first"),
        ("RCPT", "450 try later"),
        ("DATA", None),
        ("content", "451 disk full"),
        ("content", None),
        ("QUIT", None),
        ("QUIT", "500 what"),
    ],
)
def test_a_failure_at_any_step_loses_and_doubles_nothing(proposal, server, settings, fault):
    settings.EMAIL_TIMEOUT = 0.2 if "silence" in fault else 20
    server.faults.append(fault)
    server.start()
    tick()
    settings.EMAIL_TIMEOUT = 20
    later(3)
    later(200)
    assert server.faults == []
    assert sorted(each["To"] for each in server.received) == EVERYONE
    assert set(Letter.objects.values_list("state", "failure")) == {("sent", None)}


def test_a_busy_server_is_asked_once_a_round_and_ever_less_often(proposal, server):
    server.faults += [("greeting", "421 busy")] * 9
    server.start()
    asked = []
    for minutes in (0, 1, 3, 6, 8):
        later(minutes)
        asked.append(server.connections)
    assert asked == [1, 1, 2, 2, 3]


def test_a_letter_whose_acceptance_was_lost_goes_again_under_the_same_identity(proposal, server):
    server.faults.append(("accepted", None))
    server.start()
    tick()
    later(3)
    assert len(server.received) == 4
    assert len({(each["To"], each["Message-ID"]) for each in server.received}) == 3


def test_two_workers_never_send_the_same_letter(proposal, mailoutbox, monkeypatch):
    compose = sending.compose

    def while_another_worker_runs(letter):
        monkeypatch.setattr(sending, "compose", compose)
        assert sending.send_due() == (2, 2)
        return compose(letter)

    monkeypatch.setattr(sending, "compose", while_another_worker_runs)
    assert sending.send_due() == (1, 1)
    assert sorted(each.to[0] for each in mailoutbox) == EVERYONE


def test_a_bad_address_stops_only_its_own_letter_until_the_secretary_tries_again(
    proposal, server, people, client
):
    User.objects.filter(username="member-1").update(email="")
    server.faults.append(("RCPT", "550 no such mailbox"))
    server.start()
    tick()
    later(200)
    assert [each["To"] for each in server.received] == ["member-2@example.org"]
    client.force_login(people.secretary)
    assert "Not delivered: 2." in client.get("/work/").text
    assert "no such mailbox" in client.get("/work/mail/").text
    User.objects.filter(username="member-1").update(email="member-1@example.org")
    client.post("/work/mail/")
    tick()
    assert sorted(each["To"] for each in server.received) == EVERYONE
