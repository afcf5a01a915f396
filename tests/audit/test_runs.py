"""Storing, publishing, replaying and sharing runs."""

from datetime import date

import numpy as np
import pytest
from django.core.management import call_command

from audit.jobs.services import job_kind, run_now
from audit.runs import sharing
from audit.runs.kinds import RUN_KINDS
from audit.runs.models import Part, Run, StoredBundle
from audit.runs.queries import current, latest
from audit.runs.services import RunKind, compute, explain, load_inputs, load_results, publish, replay, store
from audit.trail.models import Event
from audit.trail.verification import verify
from core.errors import InvalidInput, Refused
from tests.audit.samples import DOUBLING

FRIDAY, MONDAY = date(2024, 3, 1), date(2024, 3, 4)


def test_a_run_keeps_its_inputs_and_results(make_run):
    run = make_run([1.0, 2.5])
    assert load_inputs(run)["prices"].tolist() == [1, 2.5]
    assert load_results(run)["doubled"].tolist() == [2, 5]
    assert replay(run).identical


def test_a_recalculation_is_a_new_version_that_shares_equal_bundles(make_run):
    assert [make_run().version, make_run().version, make_run(market="fx").version] == [1, 2, 1]
    assert StoredBundle.objects.count() == 2


def test_the_public_sees_each_days_latest_published_version(staff, make_run):
    first, second, draft, monday = make_run(), make_run(), make_run(), make_run(as_of=MONDAY)
    publish(staff, [first, second])
    assert set(current(DOUBLING, "stock")) == {draft, monday}
    assert list(current(DOUBLING, published=True)) == [second]
    assert latest(DOUBLING) == monday
    assert latest(DOUBLING, FRIDAY, "stock") == draft
    assert latest(DOUBLING, published=True) == second
    assert latest(DOUBLING, MONDAY, published=True) is None


def test_publishing_twice_changes_nothing(staff, make_run):
    run = make_run()
    publish(staff, [run])
    publish(staff, Run.objects.all())
    assert Run.objects.get().published_at == run.published_at
    assert Event.objects.filter(kind="run.published").count() == 1
    assert verify().ok


def test_an_explanation_comes_from_the_stored_inputs(make_run):
    assert [step.value for step in explain(make_run([1.0, 2.5]), "S1").entries] == [5]


def test_replay_fails_and_says_where_when_the_formula_has_changed(make_run, monkeypatch, capsys):
    run = make_run([0.0, 2.0])
    call_command("replay", run.pk)
    monkeypatch.delitem(RUN_KINDS._entries, "doubling")
    RunKind("doubling", "Tripling", lambda inputs, trace: {"doubled": 3 * inputs["prices"]})
    with pytest.raises(Refused, match="different results: 1"):
        call_command("replay", "all")
    assert "doubled[1] was 4.0 and is now 6.0" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["7", "x", "9" * 30, "latest"])
def test_replay_names_a_run_that_does_not_exist(db, name):
    with pytest.raises(InvalidInput, match=name):
        call_command("replay", name)


@job_kind("test.doubling", "Doubling")
def double_ten(job):
    inputs = {"codes": list("ABCDEFGHIJ"), "prices": np.arange(10.0)}
    store(job.actor, compute(DOUBLING, inputs), as_of=FRIDAY)


@pytest.mark.parametrize(
    ("other_worker", "helped"),
    [(sharing.calculate_part, 2), (lambda part: None, 0), (sharing._take, 0)],
    ids=["helps", "never comes", "dies with its part"],
)
def test_a_shared_run_gives_the_same_results_whatever_other_workers_do(
    staff, settings, monkeypatch, other_worker, helped
):
    whole = run_now(staff, "test.doubling").runs.get()
    settings.RUN_PARTS = 3
    monkeypatch.setattr(sharing, "LEAST_PATIENCE_SECONDS", 0)
    monkeypatch.setattr(sharing.calculate_part, "delay", other_worker)
    job = run_now(staff, "test.doubling")
    assert job.runs.get().results_id == whole.results_id
    assert str(job.lines.get()) == f"Parts: 3. Calculated by other workers: {helped}."
    assert not Part.objects.exists()
