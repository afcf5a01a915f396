"""Seats and replaced accounts wait for a second person."""

from datetime import timedelta

import pytest
from django.core import mail

from audit.approvals import services
from audit.approvals.models import Exemption
from committee.mail.sending import send_due
from committee.members.models import Committee, Seat
from committee.members.services import end_seat, give_seat
from committee.values.kinds import SINGLE
from committee.values.services import propose_values
from committee.voting.services import open_vote
from core import clock
from core.access import COMMAND_LINE, Role, roles_of
from core.errors import Forbidden, Refused
from kaserisk_site.accounts.services import change_account, create_account, set_password
from riskparams.register.keys import Key
from tests.accounts import make_account
from tests.register import put
from tests.support import seat_committee, vote

NEW = "another long password"


@pytest.fixture
def people(db):
    return seat_committee()


@pytest.fixture
def proposal(people, staff):
    drafted = propose_values(
        staff,
        SINGLE,
        "stock",
        {Key("liquidity_addon", "stock"): "2"},
        effective_from=clock.today() + timedelta(30),
        reason="Thin trading.",
    )
    open_vote(staff, drafted)
    drafted.refresh_from_db()
    return drafted


def request():
    return services.waiting().last().pk


def test_a_seat_counts_once_someone_else_has_approved_it(people, staff):
    newcomer = make_account("newcomer", Role.STAFF)
    chair = Seat.objects.get(is_chair=True)
    end_seat(people.secretary, chair, last_day=clock.today(), reason="Ending it opens no way round.")
    assert give_seat(people.secretary, Committee.MARKET_RISK, newcomer, first_day=clock.today()).is_waiting
    for unfit in (people.secretary, newcomer):
        with pytest.raises(Forbidden):
            services.approve(unfit, request())
    assert Role.MEMBER not in roles_of(newcomer)
    services.decline(staff, request(), "The Board has not appointed them.")
    assert not Seat.objects.filter(user=newcomer).exists()
    give_seat(people.secretary, Committee.MARKET_RISK, newcomer, first_day=clock.today())
    services.approve(staff, request())
    assert Role.MEMBER in roles_of(newcomer)


def test_an_administrator_who_replaces_three_passwords_cannot_decide_alone(
    people, proposal, administrator, staff
):
    taken = [people.chair, *people.members]
    for member in taken:
        set_password(administrator, member.username, NEW)
    puppet = create_account(administrator, "puppet", roles=[Role.STAFF])
    for member in taken:
        with pytest.raises(Forbidden, match="replaced your password"):
            vote(member, proposal)
    for unfit in (administrator, puppet, *taken):
        with pytest.raises(Forbidden):
            services.approve(unfit, request())
    services.approve(staff, request())
    assert vote(taken[-1], proposal).choice == "for"
    set_password(COMMAND_LINE, people.chair.username, NEW)
    assert vote(people.chair, proposal).choice == "for"


def test_a_member_whose_address_is_replaced_is_told_at_the_old_one(people, proposal, administrator, staff):
    member = people.members[0]
    change_account(administrator, member.username, email="elsewhere@example.org")
    send_due()
    assert [each.to for each in mail.outbox if "account was changed" in each.subject] == [
        ["member-1@example.org"]
    ]
    services.decline(staff, request(), "They did not ask for it.")
    with pytest.raises(Forbidden):
        vote(member, proposal)


def test_the_secretary_turns_the_rule_on_and_only_a_decision_turns_it_off(people, client):
    assert services.second_person_needed()
    Exemption.objects.create()
    assert not services.second_person_needed()
    client.force_login(people.secretary)
    assert "The rule of the second person is off" in client.get("/work/").text
    client.post("/work/approvals/turn-on/")
    assert services.second_person_needed()
    with pytest.raises(Refused, match="already"):
        services.turn_on(people.secretary)
    put("second_person", "stock", False)
    assert not services.second_person_needed()
