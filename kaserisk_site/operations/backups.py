"""Backups that either database can write and either can restore.

A backup is a ZIP with `manifest.json` and a file for each table, whose lines are JSON lists of rows. The
manifest names the migrations that were applied, so a later version restores into that schema and then
upgrades it.
"""

import base64
import json
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.core.management.color import no_style
from django.db import connection, models
from django.db.migrations.executor import MigrationExecutor

from audit.trail import canonical, triggers
from audit.trail.models import Event
from audit.trail.services import record
from audit.trail.verification import Verification, snapshot, verify
from core import clock
from core.access import COMMAND_LINE
from core.bulk import batches, insert_rows
from core.errors import InvalidInput, Refused
from core.i18n import msg
from core.models import User
from kaserisk_site.operations.events import RESTORED
from kaserisk_site.operations.installation import create_private, initialise, make_home, refuse_later_version
from public.log.services import open_log

FORMAT = "kaserisk backup 1"
MANIFEST = "manifest.json"
PASSING = {"sessions.session", "audit.part", "audit.pulse"}  # meaningless on another day or machine

Migration = tuple[str, str]


def back_up(path: Path) -> dict[str, Any]:
    """Write one consistent moment of the database to `path`, while work goes on. Returns the manifest."""
    draft = path.with_name(f"{path.name}.partial")
    try:
        if path.exists() and (not path.is_file() or path.stat().st_size):
            _refuse_unless_backup(path)
        with create_private(draft) as file, snapshot():
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                manifest = _write(archive)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise Refused(msg("Cannot write to %(path)s: %(cause)s.", path=path, cause=error.strerror)) from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()
    return manifest


def restore(path: Path) -> Verification:
    """Fill an empty database from a backup, all or nothing, upgrade it and verify it."""
    with _opened(path) as (archive, manifest):
        make_home()
        _require_empty()
        migrations = [(app, name) for app, name in manifest["migrations"]]
        refuse_later_version(migrations)
        tables = _migrate_to(migrations)
        with triggers.lifted():
            _load(archive, manifest, tables)
    initialise()
    outcome = verify(None if manifest["head"] == canonical.GENESIS else manifest["head"])
    open_log(restored=True)
    if outcome.ok:
        record(COMMAND_LINE, RESTORED, params={"made": manifest["made"]}, after={"head": manifest["head"]})
    return outcome


def _write(archive: ZipFile) -> dict[str, Any]:
    migrations = sorted(MigrationExecutor(connection).loader.applied_migrations)
    tables = {}
    for model in _models_at(migrations):
        fields, count = [field.attname for field in model._meta.local_fields], 0
        size = 10 if any(isinstance(field, models.BinaryField) for field in model._meta.fields) else 2000
        rows = model._base_manager.order_by("pk").values_list(*fields).iterator(chunk_size=size)
        with archive.open(f"{model._meta.db_table}.jsonl", "w", force_zip64=True) as file:
            for batch in batches(rows, size):
                file.write(json.dumps(batch, default=_as_text, separators=(",", ":")).encode() + b"\n")
                count += len(batch)
        tables[model._meta.db_table] = {"fields": fields, "rows": count}
    manifest = {
        "format": FORMAT,
        "made": clock.now().isoformat(timespec="seconds"),
        "head": Event.objects.values_list("hash", flat=True).last() or canonical.GENESIS,
        "migrations": migrations,
        "tables": tables,
    }
    archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
    return manifest


def _load(archive: ZipFile, manifest: dict[str, Any], tables: list[type[models.Model]]) -> None:
    with connection.cursor() as cursor:
        for model in tables:  # migrating leaves content types and permissions behind
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
        for model in tables:
            name = model._meta.db_table
            fields = manifest["tables"][name]["fields"]
            insert_rows(model, fields, _rows(archive, model, fields))
            if model._base_manager.count() != manifest["tables"][name]["rows"]:
                raise BadZipFile(name)
        for statement in connection.ops.sequence_reset_sql(no_style(), tables):
            cursor.execute(statement)


def _rows(archive: ZipFile, model: type[models.Model], names: list[str]) -> Iterator[list[Any]]:
    fields: list[Any] = [model._meta.get_field(name) for name in names]
    parsed = [
        (at, field.to_python) for at, field in enumerate(fields) if not isinstance(field, _NATIVE_TO_JSON)
    ]
    with archive.open(f"{model._meta.db_table}.jsonl") as file:
        for line in file:
            for row in json.loads(line):
                for at, parse in parsed:
                    row[at] = None if row[at] is None else parse(row[at])
                yield row


_NATIVE_TO_JSON = (
    models.CharField,
    models.TextField,
    models.IntegerField,
    models.FloatField,
    models.ForeignKey,
)


def _as_text(value: object) -> str:
    return base64.b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def _models_at(migrations: list[Migration]) -> list[type[models.Model]]:
    """The models as they were when exactly these migrations had been applied."""
    loader = MigrationExecutor(connection).loader
    apps = loader.project_state([key for key in migrations if key in loader.graph.nodes]).apps
    return [
        model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.managed and model._meta.label_lower not in PASSING
    ]


def _migrate_to(migrations: list[Migration]) -> list[type[models.Model]]:
    """Give the empty database the backup's schema."""
    triggers.drop()
    executor = MigrationExecutor(connection)
    if executor.loader.applied_migrations.keys() - set(migrations):
        executor.migrate([(app, None) for app in executor.loader.migrated_apps])
        executor = MigrationExecutor(connection)
    latest = dict(sorted(key for key in migrations if key in executor.loader.graph.nodes))
    executor.migrate(list(latest.items()))
    return _models_at(migrations)


def _require_empty() -> None:
    tables = connection.introspection.table_names()
    if any(model._meta.db_table in tables and model.objects.exists() for model in (Event, User)):
        raise Refused(
            msg("This database already holds data. Restore into a new KASERISK_HOME or an empty database.")
        )


def _refuse_unless_backup(path: Path) -> None:
    try:
        with _opened(path):
            pass
    except InvalidInput:
        raise Refused(msg("%(path)s exists and is not a backup, so it is left alone.", path=path)) from None


@contextmanager
def _opened(path: Path) -> Iterator[tuple[ZipFile, dict[str, Any]]]:
    try:
        with ZipFile(path) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            if manifest["format"] != FORMAT:
                raise BadZipFile(manifest["format"])
            yield archive, manifest
    except OSError as error:
        raise InvalidInput(msg("Cannot read %(path)s: %(cause)s.", path=path, cause=error.strerror)) from None
    except (BadZipFile, zlib.error, EOFError, KeyError, json.JSONDecodeError):
        raise InvalidInput(msg("%(path)s is not a kaserisk backup, or is damaged.", path=path)) from None
