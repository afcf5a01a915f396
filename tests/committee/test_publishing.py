from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db import DatabaseError, connection, transaction

from audit.trail.models import Event
from audit.trail.verification import verify
from committee.decisions.models import Decision, Notice
from committee.decisions.services import close_vote, publish
from committee.members.models import Committee
from committee.members.services import give_seat
from committee.proposals import hooks
from committee.proposals.drafting import comment, redraft, withdraw
from committee.proposals.editing import take_out
from committee.proposals.models import Item, Revision
from committee.values.kinds import SINGLE
from committee.values.services import propose_opening_values, propose_parameters, propose_values
from committee.voting.models import Elector, Vote
from committee.voting.services import open_vote
from core import clock
from core.access import COMMAND_LINE
from core.errors import Forbidden, InvalidInput, Refused
from core.models import User
from marketdata.instruments.models import Instrument
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED, Entry
from riskparams.register.queries import snapshot, unadopted
from tests.committee.limits import change, in_force, item, limits
from tests.files import ingest
from tests.support import approve, pass_proposal, put, vote


def days(count):
    return clock.today() + timedelta(count)


def test_one_decision_adopts_the_values_and_the_defaults_that_they_rest_on(staff):
    proposal = limits(staff)
    approve(proposal)
    assert in_force() is None
    notice = publish(User.objects.get(username="chair"), proposal)
    assert (in_force(), in_force("concentration_limit", "BETA")) == (10, 700)
    assert unadopted(snapshot("stock", clock.today())) == []
    assert verify(notice.head_hash).ok


@pytest.mark.parametrize(("stated", "applies"), [(-30, 0), (0, 0), (12, 12)])
def test_values_apply_from_their_day_or_from_publication_whichever_is_later(staff, stated, applies):
    assert pass_proposal(limits(staff, effective_from=days(stated))).effective_from == days(applies)
    assert (in_force(day=days(applies - 1)), in_force(day=days(applies))) == (None, 10)


def test_when_an_override_expires_the_calculated_value_applies(staff):
    put("min_margin_rate", "stock", 6, instrument="ALFA")
    proposal = limits(staff)
    change(staff, proposal, 20, last_day=days(10))
    pass_proposal(proposal)
    assert [in_force(day=days(n)) for n in (-1, 0, 10, 11)] == [6, 20, 20, 10]
    assert [in_force("min_concentration_rate", day=days(n)) for n in (10, 11)] == [32, 16]


def test_an_override_that_lapsed_before_publication_leaves_the_calculated_value(staff, people):
    proposal = limits(staff)
    change(staff, proposal, 20, last_day=days(1))
    approve(proposal)
    with clock.travel(clock.at(days(3), 12)):
        publish(people.chair, proposal)
        assert in_force() == 10
    assert not Entry.objects.filter(value="20", instrument="ALFA").exists()


def test_an_item_taken_out_leaves_the_value_in_force(staff):
    put("concentration_limit", "stock", 42, instrument="ALFA")
    proposal = limits(staff)
    take_out(staff, proposal, [item(proposal, "concentration_limit").pk], reason="One large deal")
    pass_proposal(proposal)
    assert in_force("concentration_limit") == 42


def test_publishing_twice_is_refused(staff, people):
    proposal = limits(staff)
    pass_proposal(proposal)
    count = Entry.objects.count()
    with pytest.raises(Refused, match="already published"):
        publish(people.chair, proposal)
    assert (Entry.objects.count(), Notice.objects.count()) == (count, 1)


def test_only_an_approved_proposal_is_published(staff, people):
    with pytest.raises(Refused, match="Draft"):
        publish(people.chair, limits(staff))


def test_a_failure_while_publishing_leaves_nothing_behind(staff, people, monkeypatch):
    proposal = limits(staff)
    approve(proposal)
    with monkeypatch.context() as patch:
        patch.setitem(hooks._LISTENERS, hooks.Moment.PUBLISHED, [lambda *_: 1 / 0])
        with pytest.raises(ZeroDivisionError):
            publish(people.chair, proposal)
    assert (Entry.objects.count(), Notice.objects.count()) == (0, 0)
    publish(people.chair, proposal)
    assert in_force() == 10


def test_publishing_is_refused_when_another_decision_changed_the_same_value(staff, people):
    slow, quick, other = limits(staff), limits(staff, ALFA=(15, 24, 1)), limits(staff, GAMA=(5, 8, 1))
    approve(slow)
    approve(other)
    number = pass_proposal(quick).decision.number
    with pytest.raises(Refused, match=f"{number} changed Minimum margin rate .ALFA."):
        publish(people.chair, slow)
    publish(people.chair, other)  # it shares only the defaults, on which both agree
    withdraw(people.chair, slow, reason="Overtaken")
    again = redraft(staff, slow)
    pass_proposal(again)
    assert (item(again).in_force, in_force(), in_force(instrument="GAMA")) == ("15", 10, 5)


def test_an_item_edited_in_the_database_after_the_vote_is_not_published(staff, people):
    proposal = limits(staff)
    approve(proposal)
    Item.objects.filter(pk=item(proposal).pk).update(proposed="1")
    with pytest.raises(Refused, match="changed outside kaserisk"):
        publish(people.chair, proposal)
    assert [str(fault) for fault in verify().faults] == [
        f"Proposal {proposal.label} differs from its latest revision."
    ]


@pytest.mark.parametrize("model", [Event, Entry, Vote, Decision, Notice, Revision, Elector])
@pytest.mark.parametrize("statement", ["UPDATE {table} SET {pk} = {pk}", "DELETE FROM {table}"])
def test_raw_sql_cannot_edit_history(staff, model, statement):
    pass_proposal(limits(staff))
    sql = statement.format(table=model._meta.db_table, pk=model._meta.pk.column)
    with (
        pytest.raises(DatabaseError, match="append-only"),
        transaction.atomic(),
        connection.cursor() as cursor,
    ):
        cursor.execute(sql)


JOBS = {
    "import": (
        {"staff"},
        lambda actor, _: ingest("instruments", "instrument,kind,currency\nZETA,share,KZT", actor=actor),
    ),
    "draft": ({"staff", "member", "chair"}, lambda actor, _: limits(actor)),
    "override": ({"staff", "member", "chair"}, lambda actor, proposal: change(actor, proposal, 12)),
    "comment": (
        {"staff", "member", "chair", "secretary"},
        lambda actor, proposal: comment(actor, proposal, "Hm"),
    ),
    "vote": ({"member", "chair"}, lambda actor, proposal: vote(actor, proposal, "abstain")),
    "close": (
        {"chair"},
        lambda actor, proposal: close_vote(actor, proposal, seen=proposal.latest_revision().hash),
    ),
    "publish": ({"chair", "secretary"}, publish),
    "seat": (
        {"secretary"},
        lambda actor, _: give_seat(
            actor, Committee.INDICES, User.objects.get(username="auditor"), first_day=days(0)
        ),
    ),
}


@pytest.mark.parametrize("job", JOBS)
def test_each_job_is_done_by_its_roles_and_refused_to_all_others(job, staff, auditor, administrator, people):
    superuser = User.objects.create_superuser("superuser")
    actors = {
        "staff": staff,
        "member": people.members[0],
        "chair": people.chair,
        "secretary": people.secretary,
        "auditor": auditor,
        "administrator": administrator,
        "superuser": superuser,
    }
    proposal = limits(staff)
    open_vote(staff, proposal)
    for member in people.members:
        vote(member, proposal)
    if job == "publish":
        approve(proposal)
    holders, attempt = JOBS[job]
    succeeded = set()
    for name, actor in actors.items():
        with transaction.atomic():
            try:
                attempt(actor, proposal)
                succeeded.add(name)
            except Forbidden:
                assert (Event.objects.last().kind, Event.objects.last().user) == ("action.refused", actor)
            transaction.set_rollback(True)
    assert succeeded == holders


def test_the_command_line_cannot_vote_or_publish(staff):
    proposal = limits(staff)
    for attempt in (lambda: vote(COMMAND_LINE, proposal), lambda: publish(COMMAND_LINE, proposal)):
        with pytest.raises(Forbidden):
            attempt()


def test_fundamental_parameters_are_checked_against_each_other(staff):
    def propose(**values):
        typed = {Key(name, "fx"): text for name, text in values.items()}
        return propose_parameters(staff, "fx", typed, effective_from=days(0), reason="Backtests")

    with pytest.raises(InvalidInput, match=r"Risk horizon \(7\) may not exceed Liquidation horizon \(5\)"):
        propose(risk_horizon="7")
    with pytest.raises(InvalidInput, match="fixes Maximum margin rate"):
        propose(max_margin_rate="50")
    pass_proposal(propose(risk_horizon="7", liquidation_horizon="10"))
    assert snapshot("fx", days(0)).find("risk_horizon").value == 7


def test_an_instruments_own_value_can_be_set_and_lifted(staff):
    Instrument.objects.create(code="ALFA", kind="share")
    put("margin_step", "stock", 1)

    def propose(value, code="ALFA"):
        return propose_values(
            staff,
            SINGLE,
            "stock",
            {Key("margin_step", "stock", instrument=code): value},
            effective_from=days(0),
            reason="Why",
        )

    pass_proposal(propose("0.5"))
    assert in_force("margin_step") == Decimal("0.5")
    pass_proposal(propose(LIFTED))
    assert in_force("margin_step") == 1
    with pytest.raises(InvalidInput, match="no instrument “ALPHA”"):
        propose("2", "ALPHA")


OPENING = """\
parameter;instrument;value;effective_from
min_margin_rate;ALFA;12,5;01.01.2020
min_margin_rate;ALFA;14;15.03.2021
confidence;;99;01.01.2020
"""


def test_opening_values_are_back_dated_but_only_where_no_value_exists(staff):
    Instrument.objects.create(code="ALFA", kind="share")
    pass_proposal(propose_opening_values(staff, "stock", OPENING.encode(), reason="The old register"))
    assert [in_force(day=date(year, 6, 1)) for year in (2019, 2020, 2021)] == [None, Decimal("12.5"), 14]
    with pytest.raises(Refused, match="already has a value"):
        propose_opening_values(staff, "stock", OPENING.encode(), reason="Again")


def test_a_file_of_opening_values_has_all_its_faults_named(staff):
    text = """\
parameter,instrument,value,effective_from
confidense,,99,2020-01-01
confidence,,0.99,2020-01-01
min_margin_rate,NONE,5,2020-01-01
"""
    with pytest.raises(InvalidInput) as refusal:
        propose_opening_values(staff, "stock", text.encode(), reason="The old register")
    for cause in ("Did you mean confidence?", "did you mean 99?", "no instrument “NONE”"):
        assert cause in str(refusal.value)
