"""`verify` finds a row that was edited, deleted or added in any table that the public reads."""

from contextlib import contextmanager
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.test import Client

from audit.runs.checks import rows_follow_from_results
from audit.runs.tables import RESULT_TABLES
from audit.trail import triggers
from audit.trail.verification import verify
from audit.verifying.jobs import nightly
from audit.verifying.queries import Scope, checks, last_success, standing_fault
from committee.mail.models import Letter
from core import clock
from riskparams.daily.results import Bound, Figures
from riskparams.shifts.checks import shifted_rows_follow_from_results
from tests import releases, tampering
from tests.releases.answers import auditor

pytestmark = [pytest.mark.usefixtures("upgraded"), releases.first_only]


@contextmanager
def undone_afterwards():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def edit(table, row):
    figure = next(name for name in table.figures if getattr(row, name) is not None)
    setattr(row, figure, getattr(row, figure) + 1)
    tampering.save(row)


def delete(table, row):
    tampering.delete(row)


def add(table, row):
    """The same row for another key, or where the key is only an instrument, under a run of another kind."""
    row.pk = None
    other = next((name for name in ("tenor", "opens_in", "version") if hasattr(row, name)), None)
    if other:
        setattr(row, other, getattr(row, other) + 400)
    elif hasattr(row, "revision"):
        row.revision += 400
    elif table.name in ("prices", "central_rates"):
        taken = table.model.objects.filter(run=row.run).values("instrument")
        row.instrument = type(row.instrument).objects.exclude(pk__in=taken).first()
    elif table.name == "spreads":
        row.group = "another"
    tampering.save(row)


@pytest.mark.parametrize("tamper", [edit, delete, add])
def test_every_table_of_results_is_covered(tamper):
    with undone_afterwards():
        triggers.drop()
        for table in RESULT_TABLES.values():
            rows = table.model.objects.filter(run__published_at__isnull=False).order_by("pk")
            tamper(table, rows.exclude(**{next(iter(table.figures)): None}).first())
        faults = " ".join(map(str, [*rows_follow_from_results(), *shifted_rows_follow_from_results()]))
    assert len(RESULT_TABLES) >= 11
    assert [each.name for each in RESULT_TABLES.values() if each.model._meta.db_table not in faults] == []


@pytest.mark.parametrize("tamper", [edit, delete])
def test_the_rows_of_a_shift_are_covered(tamper):
    with undone_afterwards():
        triggers.drop()
        tamper(RESULT_TABLES["bounds"], Bound.objects.filter(revision__gt=0, kind="price").first())
        assert list(shifted_rows_follow_from_results())


def test_one_insert_under_every_trigger_is_found_that_night_and_stays_an_alert():
    nightly(clock.now())
    assert (last_success(Scope.FULL) is not None, standing_fault()) == (True, None)
    row = Figures.objects.filter(run__published_at__isnull=False, run__market="stock").latest("pk")
    row.pk, row.revision, row.margin_rate = None, 9, "0.5"
    row.save()
    assert "belongs to no calculation" in str(verify().faults[0])
    with clock.travel(clock.now() + timedelta(days=1)):
        nightly(clock.now())
        nightly(clock.now())
    assert [event.subject for event in checks()] == ["recent", "full"]
    assert Letter.objects.filter(key__startswith="fault").exists()
    client = auditor()
    assert "belongs to no calculation" in client.get("/work/audit/verify/").text
    client.post("/work/audit/verify/", {"scope": "replay"})
    assert last_success(Scope.REPLAY)
    assert standing_fault()
    assert Client().post("/work/audit/verify/", {"scope": "full"}).status_code == 302
    assert checks().count() == 3


def test_a_trigger_that_keeps_its_name_but_refuses_nothing_is_found():
    name, table = "append_only_update_riskparams_figures", "riskparams_figures"
    with connection.cursor() as cursor:
        cursor.execute(f"DROP TRIGGER {name}")
        cursor.execute(f"CREATE TRIGGER {name} BEFORE UPDATE ON {table} WHEN 0 BEGIN SELECT 1; END")
    assert triggers.unprotected_tables() == [table]
