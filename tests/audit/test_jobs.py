"""A job's life, without a broker. tests/faults has the real one."""

from datetime import date, timedelta

import pytest

from audit.jobs import tasks
from audit.jobs.models import Job
from audit.jobs.services import enqueue, job_kind, retry, run_now
from audit.jobs.working import execute, sweep
from audit.trail.services import action
from core import clock
from core.errors import Forbidden, InvalidInput, Refused
from core.i18n import Message
from core.models import Installation


@job_kind("test.counting", "Counting")
def counting(job, fail=False, day=None):
    job.progress(1, 2, Message("Counting"))
    job.log(Message("%(actor)s on %(day)s", {"actor": job.actor, "day": day}))
    if fail:
        raise InvalidInput(Message("No prices.")) if fail == "plainly" else KeyError("a secret")
    return "/result/"


@job_kind("test.overtaken", "Overtaken")
def overtaken(job):
    Job.objects.update(attempt=job.row.attempt + 1)
    action()(lambda actor: Installation.objects.create())(job.actor)


@job_kind("test.interrupted", "Interrupted")
def interrupted(job):
    raise KeyboardInterrupt


@pytest.fixture
def no_worker(monkeypatch):
    monkeypatch.setattr(tasks, "deliver", lambda job: None)


def test_a_job_runs_as_whoever_asked_and_keeps_its_log_and_result(staff):
    job = enqueue(staff, "test.counting", {"day": date(2024, 3, 1)})
    assert (job.state, job.result_url, job.percent) == ("done", "/result/", 100)
    assert [str(line) for line in job.lines.all()] == ["staff on 2024-03-01"]


def test_a_job_queued_in_an_action_that_is_refused_never_exists(staff):
    @action()
    def change_of_mind(actor):
        enqueue(actor, "test.counting")
        raise Refused("No.")

    with pytest.raises(Refused):
        change_of_mind(staff)
    assert not Job.objects.exists()


def test_a_key_joins_unfinished_work_and_with_once_finished_work_too(staff, no_worker):
    first = enqueue(staff, "test.counting", key="monday")
    assert enqueue(staff, "test.counting", key="monday") == first
    execute(first.pk)
    assert enqueue(staff, "test.counting", key="monday", once=True) == first
    assert enqueue(staff, "test.counting", key="monday") != first


def test_a_job_delivered_twice_runs_once(staff):
    job = enqueue(staff, "test.counting")
    execute(job.pk)
    assert job.lines.count() == 1


def test_a_failure_is_kept_in_words_and_raised_to_a_command(staff):
    with pytest.raises(InvalidInput):
        run_now(staff, "test.counting", {"fail": "plainly"})
    assert (Job.objects.get().state, Job.objects.get().error) == ("failed", "No prices.")


def test_a_command_that_is_stopped_by_hand_is_not_resumed(staff):
    with pytest.raises(KeyboardInterrupt):
        run_now(staff, "test.interrupted")
    assert Job.objects.get().state == "failed"


def test_a_bug_goes_to_the_log_and_not_to_the_page(staff, no_worker, caplog):
    execute(enqueue(staff, "test.counting", {"fail": "oddly"}).pk)
    assert "a secret" in caplog.text
    assert Job.objects.get().error.startswith("An unexpected error")


def test_only_a_failed_job_is_retried_and_only_with_the_role(staff, auditor):
    failed = enqueue(staff, "test.counting", {"fail": "plainly"})
    with pytest.raises(Forbidden):
        retry(auditor, failed.pk)
    assert retry(staff, failed.pk).attempt == 2
    with pytest.raises(Refused, match="Only a failed job"):
        retry(staff, enqueue(staff, "test.counting").pk)


def test_a_job_whose_worker_went_quiet_starts_again_but_not_for_ever(staff, no_worker):
    job, states = enqueue(staff, "test.counting"), []
    for hours in (1, 2, 3):
        Job.objects.update(state="running")
        assert sweep() == []
        with clock.travel(clock.now() + timedelta(hours=hours)):
            states.append((sweep(), Job.objects.get().state))
    assert states == [([job], "queued"), ([job], "queued"), ([], "failed")]


def test_a_worker_that_was_given_up_for_dead_cannot_commit(staff):
    job = enqueue(staff, "test.overtaken")
    assert job.state == "running"
    assert not Installation.objects.exists()


def test_one_failing_tick_does_not_stop_the_others(monkeypatch):
    called = []
    monkeypatch.setattr(tasks, "TICKS", [lambda now: 1 / 0, called.append])
    tasks.tick()
    assert len(called) == 1
