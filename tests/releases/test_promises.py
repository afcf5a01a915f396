"""Every later version opens a release's database, and answers as the release did."""

import pytest
from django.core.management import call_command
from django.test import Client

from audit.approvals.services import is_exempt
from audit.runs.models import Run
from audit.runs.services import replay
from tests import releases
from tests.releases.answers import SUBJECTS, answer, auditor, lost

pytestmark = pytest.mark.usefixtures("upgraded")


def test_the_database_verifies_and_every_kind_of_run_replays(release):
    facts = releases.facts(release)
    call_command("verify", head=facts["head"])
    runs = list(Run.objects.all())
    assert len(runs) == facts["runs"]
    assert {run.kind for run in runs} >= set(SUBJECTS)
    assert [(str(run), differences) for run in runs if (differences := replay(run).differences)] == []


def test_the_public_gets_the_answers_that_the_release_gave(release):
    public, client = releases.stored(release, "answers")["public"], Client()
    assert len(public) > 100
    for page in public.values():
        if isinstance(page, dict):
            del page["version"]  # an opaque mark for paging, which any later event may change
    assert [each for at, old in public.items() for each in lost(old, answer(client, at), at)][:20] == []


def test_every_kind_of_run_explains_as_it_was_published(release):
    explanations, client = releases.stored(release, "answers")["explanations"], auditor()
    explained = Run.objects.filter(pk__in=[old["run"] for old in explanations.values()])
    assert {run.kind for run in explained} == set(SUBJECTS)
    assert [each for at, old in explanations.items() for each in lost(old, answer(client, at), at)][:20] == []


def test_the_second_person_is_off_only_after_an_upgrade_from_the_first_release(release):
    assert is_exempt() == release.startswith("1.0.0")
