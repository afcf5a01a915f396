"""A released version's database opens, and travels through backups between both databases."""

import json
import stat
from datetime import date
from zipfile import ZipFile

import pytest
from django.core.management import call_command

from audit.runs.models import Run
from audit.trail.models import Event
from core.errors import InvalidInput, Refused
from kaserisk_site.operations.backups import back_up, restore
from kaserisk_site.operations.installation import initialise
from riskparams.register.queries import snapshot
from tests import small_market
from tests.faults.steps import clerk
from tests.installations import Installation
from tests.releases import facts, unpacked

RELEASE = "1.0.0"


@pytest.fixture(autouse=True)
def _databases_of_their_own(django_db_blocker):
    with django_db_blocker.unblock():
        yield


def assert_whole(release):
    call_command("verify", head=facts(release)["head"])
    call_command("replay", "all")
    assert Run.objects.count() == facts(release)["runs"]
    assert snapshot("stock", date(2025, 6, 16)).value("min_margin_rate", instrument="S00000") == 25


def test_a_released_versions_database_is_upgraded_by_init(tmp_path):
    site = unpacked(RELEASE, tmp_path / "home")
    site.run("init")
    assert stat.S_IMODE((site.home / "secret_key").stat().st_mode) == 0o600
    with site.attached():
        assert_whole(RELEASE)


def tables_in(path):
    with ZipFile(path) as archive:
        names = (name for name in archive.namelist() if name.endswith(".jsonl"))
        return {name: [row for line in archive.open(name) for row in json.loads(line)] for name in names}


def test_a_backup_goes_from_sqlite_to_postgresql_and_back_unchanged(tmp_path, postgres):
    release, first, second = RELEASE, tmp_path / "first.zip", tmp_path / "second.zip"
    with unpacked(release, tmp_path / "old").attached():
        call_command("backup", first)  # in the release's own schema
    with Installation(tmp_path / "new", DATABASE_URL=postgres.new_database("restored")).attached():
        call_command("restore", first)
        assert_whole(release)
        assert Event.objects.last().kind == "backup.restored"
        call_command("backup", second)
        small_market.drafted_review(clerk())  # new rows get new numbers
    with Installation(tmp_path / "third").attached():
        initialise()
        call_command("restore", second)
        assert_whole(release)
        back_up(first)
    on_postgresql, on_sqlite = tables_in(second), tables_in(first)
    assert "backup.restored" in on_sqlite["audit_event.jsonl"].pop()
    assert '"cause":"restored"' in on_sqlite["public_logentry.jsonl"].pop()[3]
    assert on_sqlite == on_postgresql
    assert stat.S_IMODE(first.stat().st_mode) == 0o600


def test_restore_refuses_a_database_with_data_and_backup_spares_other_files(tmp_path):
    site = unpacked(RELEASE, tmp_path / "home")
    with site.attached():
        back_up(tmp_path / "backup.zip")
        with pytest.raises(Refused, match="already holds data"):
            restore(tmp_path / "backup.zip")
        with pytest.raises(Refused, match="is not a backup"):
            back_up(site.home / "kaserisk.sqlite3")
        with pytest.raises(Refused, match="Cannot write"):
            back_up(tmp_path / "no" / "backup.zip")


def test_a_damaged_backup_restores_nothing_and_an_edited_one_does_not_verify(tmp_path):
    def rewritten(name, change):
        with ZipFile(tmp_path / "backup.zip") as original, ZipFile(tmp_path / "other.zip", "w") as copy:
            for each in original.namelist():
                copy.writestr(each, change(original.read(each)) if each == name else original.read(each))
        return tmp_path / "other.zip"

    with unpacked(RELEASE, tmp_path / "home").attached():
        back_up(tmp_path / "backup.zip")
    with Installation(tmp_path / "new").attached():
        with pytest.raises(InvalidInput, match="is damaged"):
            restore(rewritten("riskparams_entry.jsonl", lambda rows: b""))
        assert not Event.objects.exists()
        with pytest.raises(Refused, match="of riskparams_entry differs"):
            call_command(
                "restore", rewritten("riskparams_entry.jsonl", lambda rows: rows.replace(b'"25"', b'"2"'))
            )
