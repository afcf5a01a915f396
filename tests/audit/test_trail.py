"""The chain, the triggers and `verify`."""

import hashlib
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.db import DatabaseError, connection, transaction
from django.utils import translation

from audit.runs.models import Run
from audit.runs.services import publish
from audit.trail import canonical, triggers
from audit.trail.models import Event
from audit.trail.services import action, head, record
from audit.trail.verification import verify
from audit.trail.wording import sentence
from core.access import SYSTEM, Permission
from core.errors import Forbidden, Refused
from core.i18n import Message
from tests.audit.samples import NOTED


def sql(statement):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement)


def tamper(statement):
    with triggers.lifted():
        sql(statement)


def faults(known_head=None):
    return [str(fault) for fault in verify(known_head).faults]


def test_the_hashed_form_of_an_event_never_changes():
    event = Event(
        number=1,
        previous_hash="0" * 64,
        at=datetime(2024, 3, 1, 6, tzinfo=UTC),
        actor="staff",
        user_id=7,
        kind="test.noted",
        subject="ӘЛФА",
        params={"count": 2},
        after={"rate": "12.5", "from": "2024-03-04"},
    )
    written_out = (
        '{"actor":"staff","after":{"from":"2024-03-04","rate":"12.5"},'
        '"at":"2024-03-01T06:00:00.000000+00:00",'
        '"before":null,"form":1,"kind":"test.noted","number":1,"params":{"count":2},'
        f'"previous_hash":"{"0" * 64}","reason":"","seals":[],"subject":"ӘЛФА","user_id":7}}'
    )
    assert event.calculated_hash() == hashlib.sha256(written_out.encode()).hexdigest()
    assert event.calculated_hash() == "195edb3c4025f8fe184734dd161828e02d49bfb6942be5e2d6b4d603c48f0abe"


def test_the_hashed_form_of_a_row_never_changes():
    row = (5, Decimal("12.50"), date(2024, 3, 1), None, True, {"b": 1e22, "a": [0.1]})
    written_out = b'[5,"12.5","2024-03-01",null,true,{"a":[0.1],"b":10000000000000000000000}]'
    assert canonical.row_digest(row) == hashlib.sha256(written_out).digest()[:16]


def test_each_event_covers_the_one_before(staff):
    first, second = record(staff, NOTED), record(SYSTEM, NOTED)
    assert (first.previous_hash, second.previous_hash) == ("0" * 64, first.hash)
    assert head().hash == second.hash


def test_awkward_values_survive_the_database(staff):
    awkward = {
        "huge": 1e22,
        "nan": float("nan"),
        "text": "a\0b\ud800",
        3: {Decimal("1.10")},
        "at": date(2024, 3, 1),
    }
    record(staff, NOTED, subject="x" * 999, after=awkward, reason="себебі\0")
    assert faults() == []


def test_an_event_is_put_into_words_when_shown(staff):
    record(staff, NOTED, subject="ALFA", params={"count": 3})
    with translation.override("en"):
        assert sentence(Event.objects.get()) == "Noted 3 for ALFA."


@action(Permission.RUN_CALCULATIONS)
def note(actor, refuse=False):
    record(actor, NOTED)
    if refuse:
        raise Refused(Message("Not now."))


def kinds():
    return list(Event.objects.values_list("kind", flat=True))


def test_an_action_without_the_role_is_refused_on_record(auditor):
    with pytest.raises(Forbidden):
        note(auditor)
    event = Event.objects.get()
    assert (event.actor, sentence(event)) == (
        "auditor",
        "Refused: Your roles do not allow this: run calculations.",
    )


def test_a_refusal_deep_in_nested_actions_undoes_them_all_and_is_recorded_once(staff):
    @action(Permission.RUN_CALCULATIONS)
    def outer(actor):
        note(actor)
        note(actor, refuse=True)

    with pytest.raises(Refused):
        outer(staff)
    assert kinds() == ["action.refused"]


def test_a_refusal_that_an_outer_action_survives_undoes_only_the_inner(staff):
    @action(Permission.RUN_CALCULATIONS)
    def outer(actor):
        note(actor)
        with pytest.raises(Refused):
            note(actor, refuse=True)

    outer(staff)
    assert kinds() == ["test.noted", "action.refused"]
    assert faults() == []


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE audit_event SET reason = 'x'",
        "DELETE FROM audit_event",
        "UPDATE audit_run SET version = 9",
        "UPDATE audit_run SET published_at = NULL",
        "DELETE FROM audit_run",
        "UPDATE audit_storedbundle SET size = 0",
    ],
)
def test_raw_sql_cannot_edit_history(staff, make_run, statement):
    publish(staff, [make_run()])
    with pytest.raises(DatabaseError, match="append-only"):
        sql(statement)


def test_neither_can_a_statement_that_skips_delete_triggers(db):
    if connection.vendor == "sqlite":
        record(SYSTEM, NOTED)
    statements = {
        "postgresql": "TRUNCATE audit_event",
        "sqlite": "INSERT OR REPLACE INTO audit_event SELECT * FROM audit_event",
    }
    with pytest.raises(DatabaseError, match="append-only"):
        sql(statements[connection.vendor])


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("UPDATE audit_event SET actor = 'x' WHERE number = 2", "Event 2 was changed after it was recorded."),
        ("DELETE FROM audit_event WHERE number = 2", "Event 2 is missing."),
        (
            "UPDATE audit_run SET version = 9 WHERE id = {pk}",
            "Row {pk} of audit_run differs from what event 2 recorded.",
        ),
        (
            "DELETE FROM audit_run WHERE id = {pk}",
            "Row {pk} of audit_run, which event 2 recorded, is missing.",
        ),
        (
            "UPDATE audit_run SET published_at = created_at WHERE id = {pk}",
            "Row {pk} of audit_run was written without an event.",
        ),
        (
            "UPDATE audit_storedbundle SET compressed = 'x'",
            "The stored inputs or results of run {pk} are damaged.",
        ),
    ],
)
def test_verify_names_what_was_edited_behind_the_triggers(staff, make_run, statement, fault):
    record(staff, NOTED)
    run = make_run()
    record(staff, NOTED)
    assert faults() == []
    tamper(statement.format(pk=run.pk))
    assert faults()[0] == fault.format(pk=run.pk)


def test_verify_names_a_row_that_was_slipped_in(make_run):
    run = Run.objects.get(pk=make_run().pk)
    run.pk, run.version = None, 2
    run.save()
    assert faults() == [f"Row {run.pk} of audit_run was written without an event."]


def test_an_event_rewritten_with_its_hash_breaks_the_next_link(staff):
    event, _ = record(staff, NOTED), record(staff, NOTED)
    event.reason = "x"
    tamper(f"UPDATE audit_event SET reason = 'x', hash = '{event.calculated_hash()}' WHERE number = 1")
    assert faults() == ["Event 2 does not follow from the event before it."]


def test_a_printed_head_hash_catches_a_chain_cut_short(staff):
    earlier, printed = record(staff, NOTED).hash, record(staff, NOTED).hash
    tamper("DELETE FROM audit_event WHERE number = 2")
    assert faults() == faults(earlier) == []
    with pytest.raises(Refused, match="cut short"):
        call_command("verify", head=printed)


def test_verify_reports_missing_triggers(db):
    triggers.drop()
    (fault,) = faults()
    assert fault.startswith("The triggers that protect")
    assert "audit_event" in fault


def test_a_real_database_cannot_be_flushed(db, settings):
    settings.DISPOSABLE_DATABASE = False
    with pytest.raises(Refused, match="cannot be emptied"):
        call_command("flush", interactive=False)


def test_verify_works_outside_a_transaction(transactional_db, capsys):
    event = record(SYSTEM, NOTED)
    call_command("verify")
    assert event.hash in capsys.readouterr().out
