"""Creating and upgrading the database and the secret key."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from core.errors import Refused
from core.features import APPS
from core.i18n import msg
from public.log.services import open_log


def initialise() -> None:
    """Make the home folder, the secret key and the tables, or bring them up to date. Safe to repeat."""
    make_home()
    refuse_later_version()
    call_command("migrate", verbosity=0, interactive=False)
    call_command("createcachetable", verbosity=0)
    open_log()


def make_home() -> None:
    """Make the home folder, readable by its owner only, and a secret key unless there is one."""
    try:
        settings.KASERISK_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
        settings.QUEUE_FOLDER.mkdir(exist_ok=True)
        if not settings.SECRET_KEY_IS_KEPT:
            settings.SECRET_KEY, settings.SECRET_KEY_IS_KEPT = secrets.token_urlsafe(50), True
            with create_private(settings.SECRET_KEY_FILE) as file:
                file.write(settings.SECRET_KEY.encode())
    except OSError as error:
        raise Refused(
            msg("Cannot write to %(path)s: %(cause)s.", path=settings.KASERISK_HOME, cause=error.strerror)
        ) from None


def create_private(path: Path) -> BinaryIO:
    """Open for writing a file that only its owner can read."""
    return open(path, "wb", opener=lambda name, flags: os.open(name, flags, 0o600))


def require_initialised(*, up_to_date: bool = True) -> None:
    """Refuse to work on a database that is missing or belongs to another version."""
    if not settings.SECRET_KEY_IS_KEPT or not has_tables():
        raise Refused(
            msg("%(home)s is not set up yet. Run `kaserisk init` first.", home=settings.KASERISK_HOME)
        )
    refuse_later_version()
    executor = MigrationExecutor(connection)
    if up_to_date and executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise Refused(msg("The database is from an earlier version. Run `kaserisk init` to upgrade it."))


def refuse_later_version(applied: Iterable[tuple[str, str]] | None = None) -> None:
    """Refuse migrations that this version does not know: those `applied`, by default to the database."""
    loader = MigrationExecutor(connection).loader
    unknown = set(loader.applied_migrations if applied is None else applied) - loader.disk_migrations.keys()
    if any(app in APPS for app, _name in unknown):
        raise Refused(msg("The data is from a later version of kaserisk. Upgrade kaserisk to use it."))


def has_tables() -> bool:
    """Whether the database has been created. Asking does not create it."""
    if connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).exists():
        return False
    return "django_migrations" in connection.introspection.table_names()
