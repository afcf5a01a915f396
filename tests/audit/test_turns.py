"""Bulk actions, short checks of the trail and time limits, in one process. tests/faults has several."""

from datetime import date, timedelta

import pytest
from django.db import connection, transaction
from hypothesis import given
from hypothesis import strategies as st

from audit.jobs.models import Job
from audit.jobs.services import enqueue, job_kind
from audit.jobs.working import sweep
from audit.runs.models import Run
from audit.trail import triggers
from audit.trail.models import Event
from audit.trail.services import action, record
from audit.trail.transactions import hold
from audit.trail.verification import _Ids, verify
from audit.writers import waiting
from audit.writers.locks import Lock
from core import clock
from core.access import SYSTEM, Permission
from core.errors import Forbidden
from core.models import Installation
from marketdata.history.models import Price
from marketdata.importing import services
from marketdata.importing.models import Import
from tests import small_market
from tests.audit.samples import NOTED


def subjects():
    return list(Event.objects.filter(kind=NOTED.name).values_list("subject", flat=True))


def test_a_bulk_action_adds_its_events_at_its_end_without_those_of_a_step_that_failed(db):
    @action()
    def failing_step(actor):
        record(actor, NOTED, subject="undone")
        raise KeyError

    @action(bulk=Lock.RESULTS)
    def work(actor):
        record(actor, NOTED, subject="first")
        with pytest.raises(KeyError):
            failing_step(actor)
        record(actor, NOTED, subject="second")
        assert subjects() == []

    work(SYSTEM)
    assert subjects() == ["first", "second"]
    assert verify().ok


def test_a_bulk_action_fails_if_the_role_is_taken_away_meanwhile(staff):
    @action(Permission.RUN_CALCULATIONS, bulk=Lock.RESULTS)
    def work(actor):
        Installation.objects.create()
        staff.groups.clear()

    with pytest.raises(Forbidden):
        work(staff)
    assert not Installation.objects.exists()


def test_an_action_that_meets_a_taken_lock_starts_again_and_counts_once(db, monkeypatch):
    monkeypatch.setattr(waiting, "try_lock", lambda lock, holding: lock is Lock.WRITE)
    waited = []
    monkeypatch.setattr(waiting, "wait_for_lock", lambda lock, holding: waited.append(lock))

    @action()
    def work(actor):
        record(actor, NOTED, subject="once")
        action()(lambda actor: hold(Lock.MARKET_DATA))(actor)

    work(SYSTEM)
    assert waited == [Lock.WRITE, Lock.MARKET_DATA, Lock.WRITE]
    assert subjects() == ["once"]


@pytest.mark.parametrize(("overtakings", "writes"), [(0, 1), (1, 2), (9, 4)])
def test_an_import_that_is_overtaken_writes_again_and_lands_once(db, monkeypatch, overtakings, writes):
    services.import_bytes(SYSTEM, "instruments", "instruments.csv", small_market.instruments_file())
    write, calls = services.write, []

    def overtaken(changes, entry):
        write(changes, entry)
        calls.append(entry)
        if len(calls) <= overtakings:  # as another connection's commit would look, until the rollback
            Event.objects.create(number=1000, at=clock.now(), kind="decision.published", hash="other")

    monkeypatch.setattr(services, "write", overtaken)
    entry = services.import_bytes(SYSTEM, "prices", "prices.csv", small_market.prices_file())
    assert len(calls) == writes
    assert list(Import.objects.filter(kind="prices")) == [entry]
    assert Price.objects.filter(source=entry).count() == Price.objects.count() == 120


@job_kind("test.writing", "Writing")
def writing(job):
    action()(lambda actor: Installation.objects.create())(job.actor)


def test_a_job_past_its_limit_commits_nothing_more(db, settings):
    settings.JOB_LIMIT_SECONDS = 0
    job = enqueue(SYSTEM, "test.writing")
    assert job.state == "failed"
    assert "time limit" in job.error
    assert not Installation.objects.exists()


@pytest.mark.parametrize(("minutes_alive", "state"), [(1, "queued"), (60, "failed")])
def test_only_a_job_that_lived_to_its_limit_is_not_resumed(db, minutes_alive, state):
    began = clock.now() - timedelta(days=1)
    lease = began + timedelta(minutes=minutes_alive)
    Job.objects.create(
        kind="test.writing", state="running", created_at=began, started_at=began, lease_until=lease
    )
    sweep()
    assert Job.objects.get().state == state


def test_a_short_check_reads_recent_events_and_rows_and_finds_any_unsealed_row(make_run):
    with clock.travel(clock.now() - timedelta(days=9)):
        old = make_run()
        record(SYSTEM, NOTED)
    since = clock.now() - timedelta(days=1)
    new = make_run(as_of=date(2024, 3, 4))
    assert verify(since=since).ok
    assert verify(since=clock.now() + timedelta(days=1)).ok

    def faults(statement, **terms):
        with transaction.atomic():
            with triggers.lifted(), connection.cursor() as cursor:
                cursor.execute(statement)
            found = " ".join(map(str, verify(**terms).faults))
            transaction.set_rollback(True)
        return found

    edit = f"UPDATE {Run._meta.db_table} SET version = 7 WHERE id = "
    assert f"Row {new.pk} of" in faults(f"{edit}{new.pk}", since=since)
    assert faults(f"{edit}{old.pk}", since=since) == ""
    assert f"Row {old.pk} of" in faults(f"{edit}{old.pk}")
    last = Event.objects.last().number
    assert "was changed" in faults(
        f"UPDATE audit_event SET reason = 'x' WHERE number = {last - 1}", since=since
    )
    assert "is missing" in faults(f"DELETE FROM audit_event WHERE number = {last - 1}", since=since)
    assert "without an event" in faults("UPDATE audit_event SET seals = '[]'", since=since)


@given(st.lists(st.tuples(st.integers(1, 40), st.integers(0, 5))))
def test_ranges_of_ids_hold_what_a_set_would(ranges):
    ids, plain = _Ids(), set()
    for first, more in ranges:
        ids.add(first, first + more)
        plain.update(range(first, first + more + 1))
    assert {pk for pk in range(50) if pk in ids} == plain
